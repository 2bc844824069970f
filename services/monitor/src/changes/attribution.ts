// Every path seems to change when one does. Which one's change leaves the others, and the transmitter, most as they were?
import { LEAST_LEVEL_VARIANCE, LONGEST_TEST, TRANSMITTER } from '../constants.ts';
import type { Level } from '../state.ts';
import { sum } from '../vectors.ts';
import { sumOf } from './level-series.ts';

/** A path's mean power over what it was, and the shape of that Gamma variable. */
interface Step {
  ratio: number;
  shape: number;
}

const LEAST_RATIO = 1e-4;

const devianceOf = (steps: readonly Step[], gain: number): number =>
  sum(steps.map(({ ratio, shape }) => 2 * shape * (ratio / gain - 1 - Math.log(ratio / gain))));

/** −2 ln of the probability that these paths stayed, under a transmitter that stayed too or stepped. */
function costOfStaying(steps: readonly Step[]): number {
  const gain = sum(steps.map(({ ratio, shape }) => ratio * shape)) / sum(steps.map(({ shape }) => shape));
  const ofStep = TRANSMITTER.stepCost + Math.log(gain) ** 2 / TRANSMITTER.variance;
  return Math.min(devianceOf(steps, 1), devianceOf(steps, gain) + ofStep);
}

/** How much likelier a change of this path in the last `sweeps` is than that of any other, as 2 ln of the odds. */
export function leadOf(own: Level, levels: readonly Level[], sweeps: number): number {
  if (!levels.includes(own) || levels.length < 2) return Infinity;
  const known = Math.min(...levels.map(({ powersMw }) => powersMw.length - sweeps));
  // Fading paths need a long stretch to show what the transmitter was doing.
  const slowest = Math.max(...levels.map(({ spread }) => (spread ? spread.variance * spread.sweepsPerSample : 0)));
  const earlier = Math.max(
    1,
    Math.min(known, LONGEST_TEST, Math.max(sweeps, Math.round(slowest / LEAST_LEVEL_VARIANCE))),
  );
  const gainBefore =
    sum(levels.map((level) => sumOf(level, earlier, sweeps))) /
    earlier /
    sum(levels.map(({ baselineMw }) => baselineMw));
  const steps = levels.map((level): Step => {
    const { variance = 1, ownShare = 1, sweepsPerSample = 1 } = level.spread ?? {};
    const meanMw = sumOf(level, sweeps) / Math.min(sweeps, level.powersMw.length);
    return {
      ratio: Math.max(LEAST_RATIO, meanMw / level.baselineMw / (gainBefore > 0 ? gainBefore : 1)),
      shape: 1 / (variance * ownShare * Math.min(1, sweepsPerSample / sweeps) + LEAST_LEVEL_VARIANCE),
    };
  });
  const costs = levels.map((_, index) => costOfStaying(steps.toSpliced(index, 1)));
  const index = levels.indexOf(own);
  return Math.min(...costs.toSpliced(index, 1)) - costs[index];
}
