import { randomUUID } from 'node:crypto';
import { ALERT_STATE_VERSION, restoreAlerts } from '@fringewatch/alerts';
import {
  type Action,
  type Command,
  type Instruction,
  isSiteCommand,
  messageOf,
  type Result,
} from '@fringewatch/contracts';
import { retireSinks, runSink, type Service, type ServiceContext, streamOf, withDeadline } from '@fringewatch/runtime';
import { HttpError } from '../http.ts';
import type { LiveSite } from './live-site.ts';

/** Viewers ask once a second, so results may as well come in batches. */
const GATHER_MS = 200;
const RETRY_MS = 2000;
const ACTION_DEADLINE_MS = 10_000;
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

/** Logs an operator's command. False if it is safely logged, but has not yet taken effect because of a backlog. */
export async function submit(context: ServiceContext, live: LiveSite, command: Command, by: string): Promise<boolean> {
  const action: Action = { ...command, id: randomUUID(), time: new Date().toISOString(), by };
  const [stream, entry] = isSiteCommand(command)
    ? [streamOf(live.id, 'estimates'), { action } satisfies Instruction]
    : [streamOf(live.id, 'results'), { site: live.id, events: [], action } satisfies Result];
  let listener!: (taken: Action) => void;
  const taken = new Promise<boolean>((resolve) =>
    live.onAction.add((listener = ({ id }) => id === action.id && resolve(true))),
  );
  try {
    await withDeadline(context.log.append(stream, [JSON.stringify(entry)]), ACTION_DEADLINE_MS, 'The log').catch(() => {
      throw new HttpError(503, 'The log is out of reach. Try again');
    });
    context.logger.info({ site: live.id, action: action.kind, by }, 'An operator acted');
    return await withDeadline(taken, ACTION_DEADLINE_MS, 'The action').catch(() => false);
  } finally {
    live.onAction.delete(listener);
  }
}
