import { foldEvents } from '@fringewatch/alerts';
import { SAMPLE_STEPS_MS, type TimeRange } from '@fringewatch/archive';
import type { LiveSite } from '@fringewatch/archive/keeper';
import { type PlacedEvent, runOf, runsByStep, type Sample, sampleOf } from '@fringewatch/contracts/history';
import type { Span } from '../wire.ts';

/** Reading more frames or samples than this for one chart would hold up the process. */
const MOST_POINTS = 4000;
const MOST_EVENTS = 300;
/** A slow site's charts reach further than their span, to hold this many frames. */
const LEAST_FRAMES = 30;

/** How long a history that ends at `endMs` is. */
export function reachMsOf({ archive, id }: LiveSite, span: Span, endMs: number): number {
  const earliestMs = archive.framesBefore(id, endMs + 1, LEAST_FRAMES).at(0)?.timeMs ?? endMs;
  return Math.max(span.stepMs * span.steps, endMs - earliestMs);
}

/** The finest step is made from the frames themselves. The range should begin and end at whole steps. */
export function samplesOf({ archive, id }: LiveSite, { stepMs }: Span, range: TimeRange): Sample[] {
  const fits = (step: number): boolean => step > stepMs && (range[1] - range[0]) / step <= MOST_POINTS;
  const isStored = SAMPLE_STEPS_MS.includes(stepMs);
  const mostPoints = isStored ? (range[1] - range[0]) / stepMs : Infinity;
  if (mostPoints > MOST_POINTS && archive.frameCount(id, range) > MOST_POINTS) {
    const coarserMs = SAMPLE_STEPS_MS.find(fits) ?? Math.max(...SAMPLE_STEPS_MS);
    return archive.samples.within(id, coarserMs, range).filter(([at]) => at >= range[0]);
  }
  const stored = archive.samples.within(id, stepMs, range);
  if (isStored) return stored;
  const runs = [...archive.frames(id, range)].map(({ frame, timeMs }) => runOf(frame, timeMs));
  // Those that are stored at this step came from format 1's history.
  return [...stored.filter(([at]) => at < (runs.at(0)?.at ?? Infinity)), ...runsByStep(runs, stepMs).map(sampleOf)];
}

/** The newest in the range, oldest first. A rack that fails is one of them, and doesn't push the others out. */
export function eventsOf({ archive, id, site }: LiveSite, range: TimeRange): PlacedEvent[] {
  return foldEvents(archive.events.last(id, MOST_EVENTS + 4 * site.ports.length, range))
    .slice(-MOST_EVENTS)
    .map((event) => ({ at: Date.parse(event.time ?? ''), event }));
}

export const wholeSteps = ([fromMs, toMs]: TimeRange, { stepMs }: Span): TimeRange => [
  stepMs * Math.floor(fromMs / stepMs),
  stepMs * (Math.floor(toMs / stepMs) + 1),
];
