import { randomUUID } from 'node:crypto';
import {
  ALERT_STATE_VERSION,
  type AlertState,
  describeEvent,
  dueForRelease,
  restoreAlerts,
  stepAlerts,
  wasSilenced,
} from '@fringewatch/alerts';
import { messageOf, type Result, type Site, type SiteEvent } from '@fringewatch/contracts';
import { pause, runSink, type Service, type ServiceContext, streamOf } from '@fringewatch/runtime';

export const ALERTS_CURSOR = 'alerts';
const GATHER_MS = 100;
const LOOK_MS = 1000;
const CATCH_UP = { everyMs: 10, mostMs: 20_000 };

/** The notifier's view of a site's alerts and silences, which all its destinations share. */
export class SiteAlerts implements Service {
  /** Undefined until it has been read from the log. */
  state: AlertState | undefined;
  private readonly stream: string;
  private readonly sink: Service;
  private readonly timer: NodeJS.Timeout;
  /** Asked to be released, and perhaps not yet met in the results. */
  private releasing = new Set<string>();

  constructor(
    private readonly context: ServiceContext,
    readonly site: Site,
    readonly pageUrl: Promise<string>,
  ) {
    this.stream = streamOf(site.id, 'results');
    this.sink = runSink(context, {
      site: site.id,
      name: ALERTS_CURSOR,
      gatherMs: GATHER_MS,
      memory: {
        version: ALERT_STATE_VERSION,
        restore: (saved) => (this.state = restoreAlerts(saved)),
        save: () => this.state,
      },
      deliver: (results, _stopping, loggedAtMs) => Promise.resolve(this.fold(this.state!, results, loggedAtMs)),
    });
    this.timer = setInterval(() => void this.releaseHeld(), LOOK_MS);
  }

  stop(): Promise<void> {
    clearInterval(this.timer);
    return this.sink.stop();
  }

  /** Each result's events as they go out: with severity, link, and whether they are silenced. */
  async describe(results: readonly Result[], loggedAtMs: readonly number[]): Promise<SiteEvent[][]> {
    if (results.every(({ events }) => events.length === 0)) return results.map(() => []);
    const [pageUrl, state] = await Promise.all([this.pageUrl, this.caughtUp()]);
    return results.map(({ events }, index) =>
      events.map(({ event }) => ({
        ...describeEvent(event, this.site, pageUrl),
        ...(wasSilenced(state, event, loggedAtMs[index], this.site) && { silenced: true as const }),
      })),
    );
  }

  private fold(state: AlertState, results: readonly Result[], loggedAtMs: readonly number[]): void {
    const mergedBefore = state.merged;
    results.forEach((result, index) => stepAlerts(state, result, loggedAtMs[index], this.site));
    if (state.merged > mergedBefore)
      this.context.drop(this.site.id, 'alerts-merged', state.merged - mergedBefore, 'too many alerts are open');
  }

  /** A destination may be ahead of this view, and must not miss a silence that was set just before an event. */
  private async caughtUp(): Promise<AlertState> {
    const { log } = this.context;
    const { lastId } = await log.size(this.stream);
    for (
      const startMs = performance.now();
      performance.now() - startMs < CATCH_UP.mostMs;
      await pause(CATCH_UP.everyMs)
    ) {
      if (this.state && ((await log.positions(this.stream)).get(ALERTS_CURSOR) ?? 0) >= lastId) return this.state;
    }
    throw new Error('the silences are not known yet');
  }

  /** What a silence has held back is sent when it ends, if it still matters. */
  private async releaseHeld(): Promise<void> {
    const { context, site } = this;
    const isDue = (state: AlertState): SiteEvent[] => dueForRelease(state, Date.now(), site);
    try {
      // In a backlog, the end of the cause may be waiting just behind.
      if (!this.state || isDue(this.state).length === 0) return;
      const due = isDue(await this.caughtUp());
      const events = due.filter(({ id }) => !this.releasing.has(id));
      this.releasing = new Set(due.map(({ id }) => id));
      if (events.length === 0) return;
      const action = {
        kind: 'release',
        events,
        id: randomUUID(),
        time: new Date().toISOString(),
        by: 'fringewatch',
      } as const;
      const result: Result = { site: site.id, events: [], action };
      await context.log.append(this.stream, [JSON.stringify(result)]);
    } catch (error) {
      this.releasing.clear();
      context.logger.debug({ site: site.id, error: messageOf(error) }, 'Held alerts wait for the log');
    }
  }
}
