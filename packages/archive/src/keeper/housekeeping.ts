import { messageOf } from '@fringewatch/contracts';
import { pause, type Service, type ServiceContext } from '@fringewatch/runtime';
import { Gauge } from 'prom-client';
import type { Archive } from '../archive.ts';
import type { EarlyLoss, Retention } from '../retention.ts';

const EVERY_MS = 5000;
/** A full archive deletes in bursts, and its notice must not come and go with them. */
const SHOWN_MS = 86_400_000;

/** Holds the archive to its age and its size, in turns short enough to hold up nothing. */
export function startHousekeeping(context: ServiceContext, archive: Archive, retention: Retention): Service {
  const { logger, metrics, health } = context;
  const gauge = (name: string, help: string): Gauge => new Gauge({ name, help, registers: [metrics.registry] });
  const used = gauge('fringewatch_archive_bytes', 'What the archive holds');
  const limit = gauge('fringewatch_archive_limit_bytes', 'What the archive may hold');
  const stopping = new AbortController();
  let shortage = { text: '', atMs: -Infinity };
  const unprobe = health.probe('archive', 'notice', () =>
    performance.now() - shortage.atMs < SHOWN_MS ? shortage.text : undefined,
  );

  function report({ site, what, count, ageDays }: EarlyLoss): void {
    const text =
      `it is full, and deletes ${what} after ${Number(ageDays.toFixed(1))} days. ` +
      'Make room on its disk, or change --archive-limit-mb or --archive-days';
    shortage = { text, atMs: performance.now() };
    context.drop(site, 'archive-full', count, `the archive: ${text}`);
  }

  function turn(): boolean {
    try {
      const { nowMs } = archive.clock;
      const losses = archive.prune(retention, nowMs);
      losses?.forEach(report);
      used.set(archive.usedBytes);
      limit.set(archive.limitBytes(retention, nowMs));
      archive.clock.saveIfDue();
      return losses !== null;
    } catch (error) {
      logger.warn({ error: messageOf(error) }, 'The archive could not be pruned');
      return false;
    }
  }

  const ended = (async () => {
    while (!stopping.signal.aborted) await pause(turn() ? 0 : EVERY_MS, stopping.signal);
  })();
  return {
    async stop(): Promise<void> {
      stopping.abort();
      await ended;
      unprobe();
    },
  };
}
