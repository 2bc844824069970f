// Has a path that a fit has just found been there all along, or has it arrived? The earlier looks are asked too, so a path
// that had only been missed is not taken for news.
import { mean } from '../mean.ts';
import { ABSENT_SHARE, ADDITION_COST, FAINT_ARRIVAL, FITS, LONGEST_DOUBT, RIVAL_GAP, SCREEN } from './constants.ts';
import { type Evidence, leadOf } from './evidence.ts';
import { Forward } from './forward.ts';
import { amplitudesIn, copyOf, type Hypothesis, solveAmplitudes } from './hypothesis.ts';
import { openProcess, PORT_TERMS, powerOf, signaturePowerOf, usualVarianceOf } from './model.ts';
import { Posterior } from './posterior.ts';

/**
 * A path that is new from a sweep on. If it `replaces` a path, that path has jumped. If it `wasThere`, it had been hidden
 * and has now changed.
 */
export interface Arrival {
  id: number;
  from: number;
  replaces?: number;
  wasThere?: boolean;
}

export interface Watch {
  /** No arrival is reported before this sweep. */
  watchesFrom?: number;
  /** The last few sweeps at which the readings left the model although no arrival was found. */
  surprises?: number[];
}

export interface Dated {
  hypothesis: Hypothesis;
  arrival?: Arrival;
}

/** A path's amplitude in one look, in units of that look's noise, and the sweeps that the look counts for. */
interface Sample {
  time: number;
  re: number;
  im: number;
  weight: number;
}

/** The looks before a sudden change must show the path by this many sigmas, or it is taken to have been absent. */
const SHOWN_SIGMAS = 4;

/**
 * A path that keeps its phase hides in the gains, and shows only once the weather has turned it. So one that grew gradually
 * has arrived only if the earlier looks show, with the gains as unknown as they are, that it was absent. A sudden change
 * is always news.
 */
export function dated(
  evidence: Evidence,
  hypothesis: Hypothesis,
  id: number,
  { watchesFrom = Infinity, surprises = [] }: Watch,
): Dated {
  const index = hypothesis.paths.findIndex((path) => path.id === id);
  const power = powerOf(hypothesis.paths[index]);
  const withStages = (...starts: number[]): Hypothesis => {
    const copy = copyOf(hypothesis);
    const stages = starts.map((from) => ({ from, process: openProcess(power) }));
    Object.assign(copy.paths[index], { stages, hasChanged: starts.some(Boolean) });
    return copy;
  };
  const onset = watchesFrom < Infinity ? onsetOf(evidence, hypothesis, id) : undefined;
  if (!onset || onset.from < watchesFrom) return { hypothesis: withStages(0) };
  const { from, isStep, noises } = onset;
  // A model that keeps being surprised is still learning the site, and its next small surprise is more of the same.
  // A surprise at about the same sweep was this arrival itself.
  const isLearning = [0, ...surprises.filter((at) => at < from - LONGEST_DOUBT)].some(
    (at) => from - at < FAINT_ARRIVAL.quietSweeps,
  );
  if (isLearning && noises < FAINT_ARRIVAL.noises) return { hypothesis: withStages(0) };
  // A few sweeps show only part of each signature, and the rest seems to arrive when the paths' phases move on.
  const shown = (from - evidence.looks[0].at + evidence.looks[0].sweeps) / FITS.first;
  if (power < signaturePowerOf({ ...hypothesis, paths: hypothesis.paths.toSpliced(index, 1) }) / shown ** 2)
    return { hypothesis: withStages(0) };
  const arrived = { hypothesis: withStages(from), arrival: { id, from } };
  const hidden = 2 * (hypothesis.portVariances[PORT_TERMS.gain] + hypothesis.paths[0].signatureVariances[0]);
  if (isStep && power > 3 * hidden) return arrived;

  const scored = evidence.score(withStages(0, from));
  const split = scored.hypothesis;
  const posterior = new Posterior(evidence.rows, evidence.looks, split, { array: 'all' }).refine(0);
  const [before, after] = split.paths[index].stages.map(({ process }) => Math.sqrt(process!.power));
  const at = posterior.meanAt[index][0];
  const sigma = Math.sqrt(posterior.equations.sharedCovariance(at, at));
  if (!isStep)
    return (!isLearning || noises > 4 * FAINT_ARRIVAL.noises) && before + 2 * sigma < after / 2
      ? arrived
      : { hypothesis: withStages(0) };
  if (before < Math.max(after / 2, SHOWN_SIGMAS * sigma)) return arrived;
  if (leadOf(scored, evidence.score(withStages(from))) < 2 * RIVAL_GAP) return arrived;
  if (Math.abs(after - before) < sigma) return { hypothesis: withStages(0) };
  if (after < Math.max(before / 2, 2 * sigma)) delete split.paths[index].stages[1].process;
  return { hypothesis: split, arrival: { id, from, wasThere: true } };
}

/**
 * When a path arrived, whether it did so at once, and its first power over the noise. Returns nothing if the path seems
 * to have been there all along.
 */
function onsetOf(
  evidence: Evidence,
  hypothesis: Hypothesis,
  id: number,
): { from: number; isStep: boolean; noises: number } | undefined {
  const { rows, looks } = evidence;
  const always = copyOf(hypothesis);
  const index = always.paths.findIndex((path) => path.id === id);
  const path = always.paths[index];
  path.stages = [{ from: 0, process: openProcess(Math.max(0.01, powerOf(path))) }];
  solveAmplitudes(rows, always, looks);
  const forward = new Forward(rows, always);
  const samples = looks.map((look): Sample => {
    const [amplitudes, at] = [amplitudesIn(always, look)!, forward.load(look).present.indexOf(index)];
    const noise = (4 * usualVarianceOf(always.noise)) / Math.max(1, forward.count - forward.unknowns);
    const scale = Math.sqrt(Math.min(look.sweeps, 4) / noise);
    const [re, im] = at === 0 ? [amplitudes[0], 0] : amplitudes.subarray(2 * at - 1);
    return { time: look.at - (look.sweeps - 1) / 2, re: scale * re, im: scale * im, weight: Math.min(look.sweeps, 4) };
  });
  const powers = samples.map(({ re, im }) => re * re + im * im);
  // The likeliest split of the powers, in units of the noise, into noise and a path. A few early looks may be spoilt.
  let [best, cost, rest] = [{ at: 0, cost: Infinity }, 0, powers.reduce((sum, power) => sum + power)];
  for (let at = 1; at < powers.length; at++) {
    cost += Math.min(powers[at - 1], 4 + 2 * Math.log1p(powers[at - 1]));
    rest -= powers[at - 1];
    const count = powers.length - at;
    const whole = cost + (rest > count ? count * (1 + Math.log(rest / count)) : Infinity);
    if (whole < best.cost) best = { at, cost: whole };
  }
  const after = powers.slice(best.at).map((power) => power - 1);
  const before = powers.slice(0, best.at).map((power) => Math.min(power - 1, mean(after) / 2));
  if (best.at < 2 || looks[best.at].at - looks[0].at < 4 || mean(before) > ABSENT_SHARE * mean(after)) return undefined;
  const [first, half] = [after.slice(0, SCREEN.looks), Math.ceil(Math.min(after.length, SCREEN.looks) / 2)];
  const early = mean(first.slice(0, half));
  const last = before.slice(-Math.max(4, half));
  const most = mean(last) + 2 * Math.sqrt((1 + 2 * Math.max(0, mean(last))) / last.length);
  const isStep =
    most < ABSENT_SHARE * early &&
    early > mean(first.slice(-half)) / 3 &&
    !isRamp(samples.slice(0, best.at).slice(-SCREEN.looks / 2), samples.slice(best.at).slice(0, SCREEN.looks));
  return { from: looks[best.at].at, isStep, noises: mean(first) };
}

/** The sum of squares that is left after fitting a constant to the samples or, with `slope`, a straight line in time. */
function leftOf(samples: readonly Sample[], slope: boolean): number {
  const sumOf = (value: (sample: Sample) => number): number => samples.reduce((sum, each) => sum + value(each), 0);
  const middle = sumOf(({ time, weight }) => time * weight) / sumOf(({ weight }) => weight);
  const takenBy = (shape: (sample: Sample) => number): number =>
    (sumOf((each) => shape(each) * each.re) ** 2 + sumOf((each) => shape(each) * each.im) ** 2) /
    sumOf((each) => shape(each) ** 2);
  return (
    sumOf(({ re, im }) => re * re + im * im) -
    takenBy(({ weight }) => Math.sqrt(weight)) -
    (slope ? takenBy(({ time, weight }) => (time - middle) * Math.sqrt(weight)) : 0)
  );
}

/** Whether a straight line fits about as well as a step. A hidden path that the weather turns emerges along such a line. */
function isRamp(before: readonly Sample[], after: readonly Sample[]): boolean {
  const line = leftOf([...before, ...after], true);
  const step = leftOf(before, false) + leftOf(after, false);
  return line < 2 * (before.length + after.length) && line < step + ADDITION_COST / 2;
}
