import { type AlertState, noAlerts, stepAlerts } from '@fringewatch/alerts';
import {
  type Action,
  type ArrayMessage,
  arrayMessageOf,
  type Result,
  type Site,
  type SiteEvent,
  type TrackedFrame,
} from '@fringewatch/contracts';
import { fitsLayout, type Layout, layoutOf, runOf, type Sample, sampleOf } from '@fringewatch/contracts/history';
import type { Archive, ArchivedFrame, NewFrame } from '../archive.ts';

/** The latest frame is saved whole only this often, at events, at refits and at the end. */
const SAVE_LATEST_EVERY_MS = 10_000;

/** How things stand now. */
export interface Latest extends ArchivedFrame {
  receivedMs: number;
  silentAfterSeconds?: number;
  /** How many frames in a row have been doubtful or unsolved. */
  unsureFrames: number;
  /** From a `silent` event until the next frame. */
  silent: boolean;
  /** From the site model's last fit on this layout. */
  array?: ArrayMessage;
}

export const latestNote = (site: string): string => `latest ${site}`;

/** A site's present, in memory, and its way into the archive. */
export class LiveSite {
  site!: Site;
  latest: Latest | null;
  alerts: AlertState = noAlerts();
  /** They tell a viewer whether it has seen everything. */
  readonly counts = { frames: 0, events: 0, arrays: 0 };
  /** Called with each action once it has taken effect. */
  readonly onAction = new Set<(action: Action) => void>();
  private current!: { id: number; layout: Layout };
  private latestSavedMs = -Infinity;

  constructor(
    site: Site,
    readonly archive: Archive,
  ) {
    this.use(site);
    this.latest = archive.note<Latest>(latestNote(site.id)) ?? null;
  }

  get id(): string {
    return this.site.id;
  }

  /** The number of the layout to draw: the latest frame's, which may be from before an edit of the site file. */
  get shownLayout(): number {
    return this.latest?.layout ?? this.current.id;
  }

  get isEditedSinceLatest(): boolean {
    return this.shownLayout !== this.current.id;
  }

  /** The latest frame's paths, if it is sound. */
  get soundPaths(): Sample[3] {
    const { latest } = this;
    return latest?.frame.estimate.status === 'ok' ? sampleOf(runOf(latest.frame, latest.timeMs))[3] : [];
  }

  use(site: Site): void {
    const layout = layoutOf(site);
    [this.site, this.current] = [site, { id: this.archive.addLayout(layout), layout }];
  }

  /** If the archive fails this throws, with the present and the alerts taken all the same. */
  take(results: readonly Result[], loggedAtMs: readonly number[], nowMs: number, archives = true): void {
    const frames: NewFrame[] = [];
    const events: SiteEvent[] = [];
    const actions = results.flatMap(({ action }) => action ?? []);
    results.forEach((result, index) => {
      const { frame, readings, silentAfterSeconds } = result;
      if (frame) {
        const { time, status } = frame.estimate;
        const placed = { frame, timeMs: time === null ? nowMs : Date.parse(time), layout: this.layoutFor(frame) };
        const unsureFrames = status === 'ok' ? 0 : (this.latest?.unsureFrames ?? 0) + 1;
        const array = arrayMessageOf(frame) ?? (placed.layout === this.latest?.layout ? this.latest.array : undefined);
        if (array !== this.latest?.array) this.counts.arrays++;
        this.latest = { ...placed, receivedMs: nowMs, silentAfterSeconds, unsureFrames, silent: false, array };
        frames.push({ ...placed, readings });
      }
      for (const event of stepAlerts(this.alerts, result, loggedAtMs[index], this.site)) {
        if (this.latest && (event.type === 'silent' || event.type === 'resumed'))
          this.latest.silent = event.type === 'silent';
        events.push(event);
      }
    });
    this.counts.frames += frames.length;
    this.counts.events += events.length;
    for (const action of actions) for (const listener of this.onAction) listener(action);

    if (!archives) return;
    const { archive, id } = this;
    const storedMs = archive.clock.nowMs;
    archive.transact(() => {
      archive.addFrames(id, frames, storedMs);
      for (const event of events) archive.events.add(id, event, storedMs);
      for (const action of actions) archive.actions.add(id, action, storedMs);
      const hasNews = events.length > 0 || frames.some(({ frame }) => frame.array);
      if (!hasNews && Math.abs(nowMs - this.latestSavedMs) < SAVE_LATEST_EVERY_MS) return;
      this.latestSavedMs = nowMs;
      this.saveLatest();
    });
  }

  saveLatest(): void {
    if (this.latest) this.archive.setNote(latestNote(this.id), this.latest);
  }

  /** A frame that was solved before an edit may arrive after it. */
  private layoutFor(frame: TrackedFrame): number {
    const { current, latest, archive } = this;
    const isOld =
      latest && !fitsLayout(frame, current.layout) && fitsLayout(frame, archive.layout(this.id, latest.layout));
    return isOld ? latest.layout : current.id;
  }
}
