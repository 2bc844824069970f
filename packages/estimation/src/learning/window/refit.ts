// The fit of a whole window: a pure function, which may run on another thread.
import type { Sweep } from '@fringewatch/field';
import type { Offset } from '../../model/offsets.ts';
import type { PreparedSetup } from '../../prepared.ts';
import { windowSweepsOf } from '../stored-sweeps.ts';
import {
  ADDITION_COST,
  ARRAY_DRIFT,
  CONFIRMED_FROM,
  SHORT_WINDOW,
  SLIGHT_RATIO,
  DOUBTFUL_ADDITIONS,
} from '../constants.ts';
import { varianceOf } from '../noise-model.ts';
import type { LearntPath, SiteModel } from '../site-model.ts';
import { type Hypothesis, lowest } from './hypothesis.ts';
import { modelOf } from './model-of.ts';
import { ALL, type ArrayPrior, COARSE, NONE, WindowFit } from './window-fit.ts';
import { laplaceErrorOf, WindowSearch } from './window-search.ts';

export interface Refit {
  /** Calibrated, oldest first, each with a reading. */
  sweeps: Sweep[];
  pivotDbm: number;
  nextId: number;
  model?: SiteModel;
  /** The model rests on sweeps that are no longer in the window, so its array is the prior. */
  incremental?: boolean;
  /** No term is to enter or leave. */
  keepsTerms?: boolean;
  /** Offsets at which to try a new path, besides the scan's peaks. */
  hints?: Offset[];
  /** Search from nothing too, and from each of these sets of offsets. */
  seeds?: Offset[][];
}

export const arrayPriorOf = ({ array, arraySigmas, isSteady, sweeps }: SiteModel): ArrayPrior => ({
  array,
  sigmas: isSteady ? undefined : arraySigmas,
  share: Math.max(ARRAY_DRIFT.least, ARRAY_DRIFT.ofOneSweep / Math.sqrt(sweeps)),
});

/** Positions also take up what the coupling gets wrong, so the coupling goes only half of the way to them. */
const nextDisplacements = ({ array, displacements }: SiteModel): number[] | undefined =>
  array['port-position']?.map((error, at) => (error + (displacements?.[at] ?? 0)) / 2);

const withFreeLevel = (path: LearntPath): LearntPath => ({ ...path, held: undefined, phasor: undefined });

/** Runs `use` on the window's problem, and frees it. */
export function withWindow<Result>(
  setup: PreparedSetup,
  { sweeps, pivotDbm, model, incremental, seeds }: Refit,
  use: (fit: WindowFit) => Result,
  holdsArray = false,
): Result {
  // Each path takes two readings of a sweep, and as many must be left to check it.
  const readings = setup.ports.length * (setup.band?.frequenciesHz.length ?? 1);
  const affordable = Math.max(1, Math.min(setup.model.maxComponents + DOUBTFUL_ADDITIONS, Math.floor(readings / 3)));
  const pathLimit = Math.max(affordable, model?.paths.length ?? 0);
  // A wrong scene's positions would spoil the coupling for a search from nothing too, and then confirm themselves.
  const displacements =
    holdsArray || incremental ? model?.displacements : model && !seeds ? nextDisplacements(model) : undefined;
  const mayHoldLevels = !model?.isFading || sweeps.length >= Math.min(SHORT_WINDOW, windowSweepsOf(setup));
  const fit = new WindowFit(setup, sweeps, { pivotDbm, noise: model?.noise, displacements, pathLimit, mayHoldLevels });
  fit.keepsRanks =
    model !== undefined &&
    model.isSteady &&
    (model.paths.length > 1 || 'port-gain' in model.array) &&
    (holdsArray || incremental === true);
  try {
    return use(fit);
  } finally {
    fit.close();
  }
}

export function refit(setup: PreparedSetup, job: Refit): SiteModel {
  const { model, seeds, incremental, nextId } = job;
  if (model && incremental && !seeds && job.sweeps.length < Math.min(SHORT_WINDOW, windowSweepsOf(setup)))
    return withWindow(setup, job, (fit) => sharpened(fit, model, nextId), true);
  // More sweeps of an unchanging pattern can't say better what in it is path and what is gain, but the fit's small errors add up.
  if (model?.isSteady && 'port-gain' in model.array && model.sweeps >= CONFIRMED_FROM.white && !incremental && !seeds) {
    const still = searched(setup, { ...job, incremental: true });
    if (still.isSteady) return still;
  }
  return searched(setup, job);
}

function searched(setup: PreparedSetup, job: Refit): SiteModel {
  const { model, seeds, incremental, nextId } = job;
  return withWindow(setup, job, (fit) => {
    // Coupling costs the most of all, so once it is known only the last fits move it.
    const holdsCoupling = model?.array.coupling !== undefined && !seeds;
    const search = new WindowSearch(
      fit,
      (term) => COARSE(term) && !(holdsCoupling && term.name === 'coupling'),
      !job.keepsTerms,
    );
    const found: Hypothesis[] = [];
    if (model && incremental) fit.prior = arrayPriorOf(model);

    if (model) {
      found.push(search.run(search.start(model.paths, model)));
      // A level that has changed within the window leaves a misfit or a ghost while it is held.
      const isAsBefore =
        found[0].paths.every(({ id }) => id !== undefined) &&
        fit.varianceOf(found[0]) < SLIGHT_RATIO * varianceOf(model.noise, fit.medianLevel);
      if (!isAsBefore && model.paths.some(({ held }) => held))
        found.push(search.run(search.start(model.paths.map(withFreeLevel), model)));
    }
    const array = fit.prior?.array ?? {};
    const uncoupled = Object.fromEntries(Object.entries(array).filter(([name]) => name !== 'coupling'));
    for (const offsets of seeds ? [[[]], ...seeds] : []) {
      const paths = offsets
        .slice(0, fit.options.pathLimit)
        .map((offset) => ({ offset: fit.space.zero().map((_, axis) => offset[axis] ?? 0), taper: [] }));
      found.push(search.run(search.start(paths, { array: uncoupled })));
      // On a few ports, unknown gains may put a false peak first.
      if (offsets.length === 1 && !uncoupled['port-gain'] && fit.isScant)
        found.push(search.run(search.start(paths, { array: { ...uncoupled, 'port-gain': [] } })));
    }
    const best = found.length > 1 ? bestOf(fit, found, model !== undefined) : found[0];
    return modelOf(search, fit.reweigh(best, ALL), ALL, nextId, incremental ? model : undefined);
  });
}

/** So few sweeps only add to what is known of the paths. */
function sharpened(fit: WindowFit, model: SiteModel, nextId: number): SiteModel {
  const search = new WindowSearch(fit, NONE);
  fit.prior = arrayPriorOf(model);
  const best = search.settle(
    search.start(
      model.paths.map((path) => ({ ...withFreeLevel(path), known: path.sideKnown === false ? undefined : path })),
      model,
    ),
  );
  const { paths, covariance, contested } = modelOf(search, best, NONE, nextId, model);
  // Their mean powers would be those of a moment.
  return {
    ...model,
    covariance,
    contested: contested && model.contested,
    paths: paths.map((path, index) => ({
      ...path,
      power: model.paths[index].power,
      taper: model.paths[index].taper,
      held: model.paths[index].held,
    })),
  };
}

/** Under the weights of the one that leaves the least. Where two are the same, the first keeps its paths' ids. */
function bestOf(fit: WindowFit, found: readonly Hypothesis[], favoursFirst: boolean): Hypothesis {
  const rescored = (): Hypothesis[] => found.map((each) => fit.refine(each, ALL));
  fit.reweigh(lowest(rescored()), ALL);
  const fits = rescored();
  // A term that a search had to pay for must not come free here.
  const costs = fits.map(({ score, array }, index) => {
    const terms = fit.parameters.arrayTerms.filter(({ name }) => name in array && name !== 'port-gain');
    const margin = terms.reduce((sum, term) => sum + laplaceErrorOf(term), 0);
    return score + margin * fit.sweeps - (favoursFirst && index === 0 ? ADDITION_COST : 0);
  });
  return fits[costs.indexOf(Math.min(...costs))];
}
