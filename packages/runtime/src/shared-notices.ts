// A process's notices about a site, kept in the log for the page, which another process may serve.
import type { ServiceContext } from './context.ts';
import type { Problem } from './health.ts';
import type { Log } from './log/log.ts';
import type { Service } from './service.ts';
import { pause } from './waiting.ts';

const LOOK_MS = 1000;

const streamOf = (site: string): string => `${site}/notices`;

export async function sharedNoticesOf(log: Log, site: string): Promise<Problem[]> {
  const { lastId } = await log.size(streamOf(site));
  const entry = lastId > 0 ? (await log.read(streamOf(site), lastId - 1, 1)).at(0) : undefined;
  return entry ? (JSON.parse(entry.json) as Problem[]) : [];
}

/** Keeps the notices of these names up to date in the log. Their texts must hold no secret. */
export function shareNotices({ log, health }: ServiceContext, site: string, names: string[]): Service {
  const stopping = new AbortController();
  let shared: string | undefined;

  async function share(): Promise<void> {
    shared ??= JSON.stringify(await sharedNoticesOf(log, site));
    const text = JSON.stringify(health.problems('notice').filter(({ name }) => names.includes(name)));
    if (text === shared) return;
    await log.trim(streamOf(site), (await log.append(streamOf(site), [text])) - 1);
    shared = text;
  }

  const ended = (async () => {
    // A log that is away shows in the health report by itself.
    for (; !stopping.signal.aborted; await pause(LOOK_MS, stopping.signal))
      await share().catch(() => (shared = undefined));
  })();
  return {
    async stop(): Promise<void> {
      stopping.abort();
      await ended;
    },
  };
}
