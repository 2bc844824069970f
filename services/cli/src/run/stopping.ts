import { messageOf } from '@fringewatch/contracts';
import { type Role, type Runtime, type Service, withDeadline } from '@fringewatch/runtime';

type Part = Role | 'archive';

/**
 * Stages stop in the order that data flows, so that each drains into one that still runs. Each step has until this
 * long after the signal; what it has not finished by then stays in the log.
 */
const STOPS: { roles: Part[]; byMs: number }[] = [
  { roles: ['acquisition'], byMs: 2000 },
  { roles: ['windowing'], byMs: 3500 },
  { roles: ['solver'], byMs: 5700 },
  { roles: ['monitor'], byMs: 6300 },
  { roles: ['notifier', 'recorder', 'web', 'archive'], byMs: 7500 },
];
const CLOSED_BY_MS = 9000;

export type Running = [Part, Service][];

export async function stopInOrder(runtime: Pick<Runtime, 'logger' | 'close'>, running: Running): Promise<void> {
  const startMs = performance.now();
  const finish = (work: Promise<unknown>, byMs: number, what: string): Promise<unknown> =>
    withDeadline(work, Math.max(1, Math.round(startMs + byMs - performance.now())), `stopping ${what}`).catch((error) =>
      runtime.logger.warn({ error: messageOf(error) }, 'Unfinished work stays in the log'),
    );
  for (const { roles, byMs } of STOPS) {
    const stopping = running.filter(([role]) => roles.includes(role));
    await Promise.all(stopping.map(([role, service]) => finish(service.stop(), byMs, role)));
  }
  await finish(runtime.close(), CLOSED_BY_MS, 'the connections');
}
