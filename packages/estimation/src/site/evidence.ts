// Scores hypotheses on a site's looks, under one budget of work, and says what a path must show to be believed.
import { mean } from '../mean.ts';
import { spreadOver } from './candidates.ts';
import { ABOVE_SCATTER, ADDITION_COST, LEAST_POWER, MOST_WORK, SAME_PATH_RADIANS, SCREEN } from './constants.ts';
import { Forward } from './forward.ts';
import { amplitudesIn, hasAmplitudes, type Hypothesis, solveAmplitudes } from './hypothesis.ts';
import {
  isPresent,
  isSteady,
  type Model,
  type Noise,
  type Path,
  powerOf,
  scatterOf,
  signatureVarianceOf,
  stageAt,
  usualVarianceOf,
  varyingPowerOf,
} from './model.ts';
import { type Freedom, Posterior } from './posterior.ts';
import { type Look, type Rows, spanOf } from './rows.ts';

export interface Scored {
  hypothesis: Hypothesis;
  /** −2 ln of the evidence. */
  score: number;
}

const STEPS = { screen: 10, first: 5, more: 6 };

/** The sweeps per independent sample. Residuals that last from sweep to sweep are one piece of evidence, and not several. */
export const sweepsPerSample = ({ correlation }: Noise): number => (1 + correlation) / Math.max(0.1, 1 - correlation);

/**
 * The least power of a path, since a weaker wave may be a bright patch of the scatter. Over fewer `sweeps`, patches are
 * brighter. While the site is young, the gains still hold much of the scatter, so any of the residual may be more of it.
 */
export function leastPowerOf({ count }: Rows, { noise }: Model, sweeps: number, siteSweeps = sweeps): number {
  const correlation = Math.max(noise.correlation, ABOVE_SCATTER.youngSweeps / siteSweeps - 0.25);
  return (
    LEAST_POWER +
    scatterOf({ ...noise, correlation }) *
      Math.min(ABOVE_SCATTER.mostShare, ABOVE_SCATTER.beams / count) *
      (1 + Math.min(2, ABOVE_SCATTER.sweeps / sweeps))
  );
}

/**
 * The least power of a steady path. A wave that keeps its phase to the reference reads like a pattern in the reference's
 * signature. Coupling makes such patterns, and the paths that do vary show how large they usually are. A band tells the
 * two apart by the wave's delay.
 */
export function leastSteadyPowerOf({ frequencies }: Rows, { paths }: Model): number {
  const errors = paths
    .filter(isPresent)
    .filter((path, index) => index > 0 && !isSteady(path))
    .map(signatureVarianceOf);
  return errors.length > 0 && frequencies === 1 ? 2 * mean(errors) : 0;
}

/** How much better the first scores than the second, allowing for sweeps that are not independent. */
export const leadOf = (first: Scored, second: Scored): number =>
  (second.score - first.score) /
  Math.min(...[first, second].map(({ hypothesis }) => sweepsPerSample(hypothesis.noise)));

export class Evidence {
  /** The looks on which moves are tried first. */
  readonly few: Look[];
  /** The most paths at one time. Their amplitudes must leave readings over. */
  readonly mostPaths: number;
  /** Multiplications so far. */
  work = 0;

  constructor(
    readonly rows: Rows,
    readonly looks: readonly Look[],
    public nextId: number,
  ) {
    this.few = spreadOver(looks, Math.max(6, Math.min(SCREEN.looks, Math.floor((SCREEN.looks ** 2 * 2) / rows.count))));
    this.mostPaths = Math.max(1, Math.min(rows.setup.model.maxComponents + 1, Math.floor((rows.count + 1) / 3)));
  }

  get isExhausted(): boolean {
    return this.work > MOST_WORK;
  }

  /** A quick score, on some of the looks and with most of the array fixed. */
  screen(start: Hypothesis, looks: readonly Look[], freedom: Freedom, rival = Infinity): Scored {
    solveAmplitudes(this.rows, start, looks);
    return this.refine(start, looks, freedom, STEPS.screen, rival);
  }

  /** The full score, on all the looks and with everything free. */
  score(start: Hypothesis, rival = Infinity): Scored {
    const { rows, looks } = this;
    solveAmplitudes(
      rows,
      start,
      looks.filter((look) => !hasAmplitudes(start, look)),
    );
    const first = this.refine(start, looks, { array: 'all' }, STEPS.first, rival);
    if (first.isSettled || first.score > rival + 10 * SCREEN.margin) return first;
    // With the noise known, the looks that sit in a false minimum stand out.
    solveAmplitudes(rows, first.hypothesis, looks);
    return this.refine(
      first.hypothesis,
      looks,
      { array: 'all' },
      STEPS.more * (looks.length > 2 * SCREEN.looks ? 1 : 3),
      rival,
    );
  }

  /** Whether this path of `richer` is real, judged against `poorer`, which is the same scene without it. */
  pays(richer: Scored, poorer: Scored, { id }: Path, cost = ADDITION_COST): boolean {
    const { hypothesis } = richer;
    const path = hypothesis.paths.find((each) => each.id === id)!;
    const lead = (poorer.score - richer.score) / sweepsPerSample(hypothesis.noise);
    return lead > cost && this.standsOut(hypothesis, path);
  }

  /** Whether the path is brighter than any patch of the scatter and, if it has never varied, than the array's errors. */
  standsOut(hypothesis: Hypothesis, path: Path, margin = 1): boolean {
    const own = this.looks.filter(({ at }) => stageAt(path, at)?.process);
    const power = powerOf(path);
    const reference = hypothesis.paths.find(isPresent)!;
    // Waves that lie this close only taper each other.
    const isTaper = this.rows.space.separation(path.offset, reference.offset) < SAME_PATH_RADIANS;
    const isError = isTaper || power < leastSteadyPowerOf(this.rows, hypothesis);
    const isDouble = hypothesis.paths
      .slice(
        0,
        hypothesis.paths.findIndex(({ id }) => id === path.id),
      )
      .some(
        (other) => isPresent(other) && this.rows.space.separation(path.offset, other.offset) < SAME_PATH_RADIANS / 3,
      );
    const least = leastPowerOf(this.rows, hypothesis, own.length > 0 ? spanOf(own) : 1, spanOf(this.looks));
    return !isDouble && power > margin * least && !(isError && isSteady(path) && !path.hasChanged);
  }

  /** Whether the path's amplitude varies by so much more than the noise that no test is needed. */
  isPlain(hypothesis: Hypothesis, path: Path): boolean {
    const ofNoise = 2 * usualVarianceOf(hypothesis.noise);
    return varyingPowerOf(path) > ofNoise && this.standsOut(hypothesis, path, 2);
  }

  /** The variance of each look's residual, over the model's. */
  misfitsOf(hypothesis: Hypothesis, looks: readonly Look[]): number[] {
    const forward = new Forward(this.rows, hypothesis);
    return looks.map((look) => {
      forward.load(look).evaluate(amplitudesIn(hypothesis, look)!);
      return forward.clippedSum() / Math.max(1, forward.count - forward.unknowns);
    });
  }

  private refine(
    start: Hypothesis,
    looks: readonly Look[],
    freedom: Freedom,
    steps: number,
    rival: number,
  ): Scored & { isSettled: boolean } {
    const { hypothesis, score, work, fits, isSettled } = new Posterior(this.rows, looks, start, freedom).refine(
      steps,
      rival,
    );
    this.work += work;
    return {
      hypothesis,
      score: Number.isNaN(score) ? Infinity : score,
      isSettled: isSettled && mean(fits.map(({ wildness }) => wildness)) < 1.05,
    };
  }
}
