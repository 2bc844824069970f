import { noAlerts, stepAlerts } from '@fringewatch/alerts';
import { ALL_TIME, type Archive, type TimeRange } from '@fringewatch/archive';
import type { Action, Site, SiteEvent, TrackedFrame } from '@fringewatch/contracts';
import type { OpenSummary } from './summary-types.ts';

const MOST_LISTED = 100;

/** The alerts that are open at a period's end, by the same steps as on the live site. Some opened before the period. */
export class OpenAlerts {
  private readonly state = noAlerts();
  private readonly actions: Iterator<{ timeMs: number; entry: Action }, unknown>;
  private next: IteratorResult<{ timeMs: number; entry: Action }, unknown>;

  constructor(
    archive: Archive,
    private readonly site: Site,
    [fromMs, toMs]: TimeRange,
  ) {
    this.actions = archive.actions.scan(site.id, [ALL_TIME[0], toMs]);
    this.next = this.actions.next();
    for (const { timeMs, entry } of archive.events.scan(site.id, [ALL_TIME[0], fromMs])) this.add(timeMs, [entry]);
  }

  /** In order of time. */
  add(timeMs: number, events: readonly SiteEvent[], frame?: TrackedFrame): void {
    const { state, site } = this;
    for (; !this.next.done && this.next.value.timeMs <= timeMs; this.next = this.actions.next())
      stepAlerts(state, { site: site.id, events: [], action: this.next.value.entry }, this.next.value.timeMs, site);
    stepAlerts(state, { site: site.id, frame, events: events.map((event) => ({ event, subject: '' })) }, timeMs, site);
  }

  summary(): OpenSummary {
    const { open } = this.state;
    return {
      openCount: open.length,
      open: open.slice(-MOST_LISTED).map(({ event, acknowledged }) => ({
        at: Date.parse(event.time ?? ''),
        message: event.message,
        acknowledgedBy: acknowledged?.by,
      })),
    };
  }
}
