import { foldEvents } from '@fringewatch/alerts';
import { type ArrayMessage, arrayMessageOf, type SiteEvent, type TrackedFrame } from '@fringewatch/contracts';
import {
  joinRuns,
  type Layout,
  type PlacedEvent,
  roundedOrNull,
  type Run,
  runOf,
  sampleOf,
} from '@fringewatch/contracts/history';
import type { ReportData, ReportFrame } from '../wire.ts';

const MOST_RUNS = 1000;
const MOST_EVENTS = 1000;
/** Of all the runs' frames together, and as many again for the events'. That holds a report to some megabytes. */
const MOST_READINGS = 200_000;
/** Of the runs: how many doubtful or unsolved frames are kept beside them. */
const UNSURE_SHARE = 0.2;

/** Boils a recording of any length down to what one page can hold. */
export class Digest {
  private runs: Run[] = [];
  /** Doubles whenever the runs fill up. */
  private framesPerRun = 1;
  private readonly mostRuns: number;
  /** The first frame and each listed event's, with their places. Thinning must not take them. */
  private readonly landmarks = new Map<TrackedFrame, number>();
  /** Every so many of the frames that were doubtful or unsolved, since a run shows a sound one if it can. */
  private unsure: Run[] = [];
  private unsureStep = 1;
  private last: Run | undefined;
  private array: ArrayMessage | undefined;
  private readonly layouts: Layout[];
  private readonly otherLayouts = new WeakMap<TrackedFrame, number>();
  private readonly events: PlacedEvent[] = [];
  private eventsCut = false;
  private readonly totals = { ok: 0, doubtful: 0, unsolved: 0, events: 0 };

  constructor(layout: Layout) {
    this.layouts = [layout];
    this.mostRuns = 2 * Math.ceil(Math.min(MOST_RUNS, MOST_READINGS / layout.ports.length) / 2);
  }

  /** `layout` is the frame's, where that may not be the site file's. */
  add(frame: TrackedFrame | undefined, events: readonly SiteEvent[], layout?: Layout): void {
    const placeOf = (time: string | null): number => (time === null ? (frame?.estimate.seq ?? 0) : Date.parse(time));
    const run = frame && runOf(frame, placeOf(frame.estimate.time));
    this.totals.events += events.length;
    for (const event of foldEvents(events)) this.list({ at: placeOf(event.time), event }, run);
    if (!run) return;
    if (layout && !this.layouts.includes(layout)) this.layouts.push(layout);
    if (layout) this.otherLayouts.set(frame, this.layouts.indexOf(layout));
    this.totals[frame.estimate.status]++;
    if (run.unsureFrames > 0) this.keepUnsure(run);
    if (!this.last) this.landmarks.set(frame, run.at);
    this.last = run;
    this.array = arrayMessageOf(frame) ?? this.array;

    if (this.runs.length === this.mostRuns && this.runs[this.mostRuns - 1].frames === this.framesPerRun) {
      this.runs = this.runs.flatMap((later, index, all) => (index % 2 === 1 ? [joinRuns(all[index - 1], later)] : []));
      this.framesPerRun *= 2;
    }
    const open = this.runs.at(-1);
    if (open && open.frames < this.framesPerRun) this.runs[this.runs.length - 1] = joinRuns(open, run);
    else this.runs.push(run);
  }

  data(recording: string): ReportData {
    const { layouts, totals, events, eventsCut, runs } = this;
    const kept = new Map([...[...runs, ...this.unsure].map((run) => [run.shown, run.at] as const), ...this.landmarks]);
    return {
      layouts,
      array: this.array,
      recording,
      timed: runs.every(({ shown }) => shown.estimate.time !== null),
      totals,
      frames: [...kept]
        .map(([frame, at]) => ({ at, layout: this.otherLayouts.get(frame) ?? 0, frame: slimmed(frame) }))
        .sort((a, b) => a.at - b.at),
      samples: runs.map(sampleOf),
      events,
      eventsCut,
    };
  }

  private keepUnsure(run: Run): void {
    if ((this.totals.doubtful + this.totals.unsolved - 1) % this.unsureStep === 0) this.unsure.push(run);
    if (this.unsure.length <= UNSURE_SHARE * this.mostRuns) return;
    this.unsure = this.unsure.filter((_, index) => index % 2 === 0);
    this.unsureStep *= 2;
  }

  /** An event is listed only with its own frame: the last at or before it. */
  private list(placed: PlacedEvent, run: Run | undefined): void {
    const own = run && run.at <= placed.at ? run : this.last;
    const needsRoom = own !== undefined && !this.landmarks.has(own.shown);
    this.eventsCut ||= this.events.length >= MOST_EVENTS || (needsRoom && this.landmarks.size > this.mostRuns);
    if (this.eventsCut) return;
    this.events.push(placed);
    if (own) this.landmarks.set(own.shown, own.at);
  }
}

function slimmed({
  estimate: { lines: _lines, ...estimate },
  slots,
  ports,
  learning,
  signal,
}: TrackedFrame): ReportFrame['frame'] {
  const short = (values: (number | null)[]): (number | null)[] => values.map((value) => roundedOrNull(value, 2));
  return {
    estimate,
    slots,
    learning,
    signal,
    ports: { measuredDbm: short(ports.measuredDbm), fittedDbm: short(ports.fittedDbm), states: ports.states },
  };
}
