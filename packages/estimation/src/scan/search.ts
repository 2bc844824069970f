// Chooses a scan's strays and terms by their evidence. In each round the best new stray competes with the best new term.
import { MOST_WORK, SIDEBAND_DB } from './constants.ts';
import { type Fit, fit } from './fit.ts';
import { type Model, sizeOf, straysOf, strongStraysOf } from './model.ts';
import { detectionLimitOf, isBesideAnother, withNewStray } from './new-stray.ts';
import { withNewTerm } from './new-term.ts';
import { freedomOf, type Readings } from './readings.ts';
import { revised } from './revise.ts';
import { waveShape } from './terms.ts';
import { bearableErrorOf, wanderOf } from './wander.ts';
import { reweigh } from './weights.ts';
import { subaperturesOf } from './subapertures.ts';

const MOST_ROUNDS = 60;
/** Up to this many strays, sides are tried in every round. With more, that waits until nothing else helps. */
const FEW_STRAYS = 4;

export interface Found {
  best: Fit;
  /** The fit with one more stray, where the evidence asks for more than are allowed. */
  beyond?: Fit;
  /** The search stopped at its limit of work. */
  isCutShort: boolean;
  outliers: number;
  /** The amplitude under which a stray may have been missed. Absent if the places are too sparse to search. */
  detectionLimit?: number;
}

/** Whether the newest stray may be no more than what poor positions make of a stronger one. */
const isSideband = (readings: Readings, before: Model, after: Model): boolean =>
  wanderOf(readings, before) > bearableErrorOf(readings, before) &&
  !strongStraysOf(after, SIDEBAND_DB).includes(after.parts.length - 1);

export function search(readings: Readings, start: Model, mostStrays: number): Found {
  const { frame } = readings;
  const subapertures = subaperturesOf(readings, frame.reaches.length);
  const hasRoom = ({ model }: Fit): boolean =>
    sizeOf(model) + waveShape(frame).parameters.length <= freedomOf(readings) / 2;
  const hasWork = (): boolean => frame.work < MOST_WORK;
  let model = start;
  for (let round = 1; ; round++) {
    const outliers = reweigh(readings, model);
    const present = fit(readings, model);
    const candidate = hasRoom(present) ? withNewStray(subapertures, present) : undefined;
    const withStray = candidate && isSideband(readings, present.model, candidate.model) ? undefined : candidate;
    const strayGain = Math.max(0, present.cost - (withStray?.cost ?? Infinity));
    const isFull = straysOf(model).length >= mostStrays;

    let best = present;
    const repeat = (improve: () => Fit | undefined): void => {
      for (let next; hasWork() && (next = improve());) best = next;
    };
    const termsGoFirst = isFull || (withStray && isBesideAnother(frame, withStray.model));
    repeat(() => withNewTerm(readings, best, { leastGain: termsGoFirst ? 0 : strayGain }));
    if (best === present && strayGain > 0 && !isFull) best = withStray!;
    if (best === present) repeat(() => withNewTerm(readings, best, { lastResort: true }));
    const triesSides = best === present || straysOf(best.model).length <= FEW_STRAYS;
    repeat(() => revised(readings, best, { triesSides }));

    // The first round's weights come from a model that may be far from the readings.
    const isSettled = best === present && (round > 1 || straysOf(model).length > 0);
    if (isSettled || round === MOST_ROUNDS || !hasWork()) {
      const beyond = isFull && strayGain > 0 ? withStray : undefined;
      const isCutShort = !isSettled || !hasWork();
      return { best, beyond, isCutShort, outliers, detectionLimit: detectionLimitOf(subapertures, best.model) };
    }
    model = best.model;
  }
}
