import type { Sweep } from '@fringewatch/field';
import { filter, type GroupedObservable, map, type OperatorFunction, pipe, takeUntil, toArray } from 'rxjs';
import { type Rules, sizeOf } from '../rules.ts';
import type { LineWindow, OpenSweep, SweepEvent, Take, TimedSweep } from '../signals.ts';

/** A sweep's lines to that sweep, unless `events` says that its readings were no sweep after all. */
export function joinLines(
  rules: Rules,
  events: GroupedObservable<OpenSweep, SweepEvent>,
): OperatorFunction<LineWindow, TimedSweep> {
  return pipe(
    toArray(),
    map((lines) => sweepOf(lines, sizeOf(rules), events.key.takes[0])),
    takeUntil(events.pipe(filter(({ kind }) => kind === 'discarded'))),
  );
}

function sweepOf(lines: readonly LineWindow[], size: number, first: Take): TimedSweep {
  const blank = (): (number | null)[] => new Array<number | null>(size).fill(null);
  const earliestMs = lines.reduce((earliest, line) => Math.min(earliest, line.earliestMs ?? Infinity), Infinity);
  const sweep: Sweep = { powersDbm: blank() };
  for (const { places, powersDbm, phasesDeg } of lines) {
    for (let position = 0; position < places.length; position++)
      sweep.powersDbm[places[position]] = powersDbm[position];
    phasesDeg.forEach((phaseDeg, position) => ((sweep.phasesDeg ??= blank())[places[position]] = phaseDeg));
  }
  if (lines.some(({ timesMs }) => timesMs.some((timeMs) => timeMs > earliestMs))) {
    const delaysMs = (sweep.delaysMs = blank());
    for (const { places, timesMs } of lines) {
      timesMs.forEach((timeMs, position) => (delaysMs[places[position]] = timeMs - earliestMs));
    }
  }
  const timeMs = earliestMs === Infinity ? null : earliestMs;
  const arrivedMs = first.timed || first.arrivedMs === undefined ? first.arrivedMs : earliestMs;
  return { timeMs, number: first.sweep, arrivedMs, sweep };
}
