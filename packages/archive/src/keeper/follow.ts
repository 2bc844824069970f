import { ALERT_STATE_VERSION, restoreAlerts } from '@fringewatch/alerts';
import { messageOf } from '@fringewatch/contracts';
import { retireSinks, runSink, type Service, type ServiceContext } from '@fringewatch/runtime';
import type { LiveSite } from './live-site.ts';

/** Viewers ask once a second, so results may as well come in batches. */
const GATHER_MS = 200;
const RETRY_MS = 2000;
/** Format 1's. The archive starts from the oldest result that is kept, as the notifier's view of the alerts does. */
const FORMER_CURSOR = 'page';

/** Feeds a site its results. Its alerts are committed with its place in them. */
export function followSite(context: ServiceContext, live: LiveSite): Service {
  // A full disk must not stop the page from showing the present. The results stay in the log until there is room.
  let gap: { problem: string; triedAtMs: number } | undefined;
  function fail(error: unknown): void {
    gap = {
      problem: `it can't be written (${messageOf(error)}), so results wait in the log`,
      triedAtMs: performance.now(),
    };
    context.logger.warn({ site: live.id, error: messageOf(error) }, "The archive can't be written");
  }
  let retiring: Service | undefined;
  const sink = runSink(context, {
    site: live.id,
    name: 'archive',
    gatherMs: GATHER_MS,
    memory: {
      version: ALERT_STATE_VERSION,
      restore(saved) {
        gap = undefined;
        live.alerts = restoreAlerts(saved);
        // Only now does the new cursor hold the results that the former one had not read.
        retiring ??= retireSinks(context, live.id, FORMER_CURSOR, []);
      },
      save: () => live.alerts,
    },
    gap: {
      problem: () => gap?.problem,
      canFill() {
        if (!gap || performance.now() - gap.triedAtMs < RETRY_MS) return false;
        gap.triedAtMs = performance.now();
        return live.archive.isWritable();
      },
    },
    async deliver(results, _stopping, loggedAtMs) {
      try {
        live.take(results, loggedAtMs, Date.now(), gap === undefined);
        // Otherwise a power cut could keep the position and lose what it stands for.
        if (!gap) await live.archive.sync();
      } catch (error) {
        fail(error);
      }
    },
  });
  return {
    async stop(): Promise<void> {
      await Promise.all([sink.stop(), retiring?.stop()]);
      try {
        live.saveLatest();
      } catch (error) {
        fail(error);
      }
    },
  };
}
