import { EVENT_TYPES, type Site, type SiteEvent, type TrackedFrame } from '@fringewatch/contracts';
import { realPathsOf, receivedDbmOf } from '@fringewatch/contracts/history';
import { LevelCounts } from './level-counts.ts';
import { type LinkState, LinkStatistics } from './link-statistics.ts';
import { longestOf, type Outage } from './outages.ts';
import { PathStatistics } from './path-statistics.ts';
import type { OpenSummary, PeriodSummary } from './summary-types.ts';

/** As for the `silent` alert: a gap is an outage from a minute, or from five usual intervals. */
const OUTAGE = { leastMs: 60_000, intervals: 5, usualOver: 9 };
const MOST_PATHS = 24;
/** A wave that the solver finds for a frame or two has a track as well. */
const LEAST_PATH_FRAMES = 5;

/** Sums up a period from its frames, in order of time, and its events. */
export class Summariser {
  private readonly counts = { frames: 0, sound: 0 };
  private readonly paths = new Map<number, PathStatistics>();
  private readonly ports = new Map<string, PeriodSummary['ports'][number]>();
  private readonly events = EVENT_TYPES.map((type) => ({ type, count: 0, silenced: 0 }));
  /** Those that may be outages, each with the intervals that tell the site's pace. */
  private readonly gaps: { fromMs: number; toMs: number; intervalsMs: number[]; link: LinkState }[] = [];
  private readonly link: LinkStatistics;
  private readonly received = new LevelCounts();
  private lowest = { lowestDbm: Infinity, lowestAt: 0 };
  private possibleFade: PeriodSummary['possibleFade'] = null;
  private intervalsMs: number[] = [];
  private present: number[] = [];
  private faulty: string[] = [];
  private lastMs: number;

  constructor(
    private readonly site: Pick<Site, 'alerts'>,
    private readonly range: PeriodSummary['range'],
  ) {
    this.lastMs = range[0];
    this.link = new LinkStatistics(range[0]);
  }

  addEvent({ type, silenced, track }: SiteEvent): void {
    if (type === 'vanished' && track !== undefined) this.paths.get(track)?.leave();
    const row = this.events[EVENT_TYPES.indexOf(type)];
    row.count++;
    if (silenced) row.silenced++;
  }

  addFrame(frame: TrackedFrame, timeMs: number): void {
    this.passTo(timeMs);
    this.link.add(frame, timeMs);
    const faulty = frame.ports.ports.filter((_, index) => frame.ports.states[index] === 'fault');
    for (const port of faulty.filter((port) => !this.faulty.includes(port))) {
      const row = this.ports.get(port) ?? { port, faults: 0, faultyMs: 0, lasts: false };
      this.ports.set(port, { ...row, faults: row.faults + 1 });
    }
    this.faulty = faulty;
    this.counts.frames++;
    this.addReceived(frame, timeMs);
    if (frame.estimate.status === 'ok') this.addPaths(frame, timeMs);
  }

  private addReceived(frame: TrackedFrame, timeMs: number): void {
    const dbm = frame.signal === 'lost' ? null : receivedDbmOf(frame);
    if (dbm === null) return;
    this.received.add(dbm);
    if (dbm < this.lowest.lowestDbm) this.lowest = { lowestDbm: dbm, lowestAt: timeMs };
  }

  private addPaths(frame: TrackedFrame, timeMs: number): void {
    const { tracks, estimate } = frame;
    this.counts.sound++;
    if (estimate.fade && estimate.fade.depthDb > (this.possibleFade?.depthDb ?? 0))
      this.possibleFade = { depthDb: estimate.fade.depthDb, at: timeMs };
    // The site's rules may ignore the event of a path that goes, but its track is no longer listed as present.
    const gone = tracks ? this.present.filter((track) => !tracks.includes(track)) : [];
    for (const track of gone) this.paths.get(track)?.leave();
    this.present = tracks ?? this.present;
    for (const { component, fixed } of realPathsOf(frame)) {
      if (component.track === undefined || gone.includes(component.track)) continue;
      if (!this.paths.has(component.track)) this.paths.set(component.track, new PathStatistics());
      this.paths.get(component.track)!.add(component, fixed);
    }
  }

  /** Call once, at the end. */
  summary(): Omit<PeriodSummary, keyof OpenSummary> {
    const { range, counts } = this;
    this.passTo(range[1]);
    const blind = this.gaps.filter(
      ({ fromMs, toMs, intervalsMs }) => counts.frames === 0 || toMs - fromMs > this.allowedMs(intervalsMs),
    );
    const outages = blind.map(({ fromMs, toMs }): Outage => [fromMs, toMs]);
    const lostMs = outages.reduce((sum, [fromMs, toMs]) => sum + toMs - fromMs, 0);
    return {
      range,
      link: this.link.summary(range[1], blind),
      isIntermittent: this.site.alerts.intermittent,
      availability: counts.frames === 0 ? 0 : 1 - lostMs / (range[1] - range[0]),
      soundShare: counts.sound / Math.max(1, counts.frames),
      outageCount: outages.length,
      outages: longestOf(outages),
      received: this.received.count > 0 ? { medianDbm: this.received.quantile(0.5), ...this.lowest } : null,
      possibleFade: this.possibleFade,
      paths: [...this.paths]
        .filter(([, { frames }]) => frames >= Math.min(LEAST_PATH_FRAMES, counts.sound))
        .sort(([, a], [, b]) => b.frames - a.frames)
        .slice(0, MOST_PATHS)
        .map(([track, path]) => path.summary(track, counts.sound)),
      events: this.events.filter(({ count }) => count > 0),
      ports: [...this.ports.values()]
        .map((row) => ({ ...row, lasts: this.faulty.includes(row.port) }))
        .sort((a, b) => b.faultyMs - a.faultyMs),
    };
  }

  private passTo(timeMs: number): void {
    const gapMs = timeMs - this.lastMs;
    for (const port of this.faulty) this.ports.get(port)!.faultyMs += gapMs;
    // Until enough intervals are known the list is shared, so that the first gaps are judged by those that follow.
    if (this.intervalsMs.length >= OUTAGE.usualOver) this.intervalsMs = this.intervalsMs.slice(1);
    if (this.counts.frames > 0) this.intervalsMs.push(gapMs);
    if (gapMs > this.allowedMs([]))
      this.gaps.push({ fromMs: this.lastMs, toMs: timeMs, intervalsMs: this.intervalsMs, link: this.link.state });
    this.lastMs = timeMs;
  }

  private allowedMs(intervalsMs: number[]): number {
    const { silentSeconds } = this.site.alerts;
    if (silentSeconds !== undefined) return 1000 * silentSeconds;
    // One or two intervals may be the outage itself.
    const usualMs = intervalsMs.length < 3 ? 0 : intervalsMs.toSorted((a, b) => a - b)[(intervalsMs.length - 1) >> 1];
    return Math.max(OUTAGE.leastMs, OUTAGE.intervals * usualMs);
  }
}
