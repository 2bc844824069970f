// A window's best hypothesis as a site model.
import { residualDbOf } from '../../diagnostics/doubts.ts';
import { ADDITION_COST, DRIFTING_POWER, FEW_READINGS, MAY_LEAD, RIVAL_GAP, SHORT_WINDOW } from '../constants.ts';
import { scaledNoise } from '../noise-model.ts';
import type { LearntPath, SiteModel } from '../site-model.ts';
import { windowSweepsOf } from '../stored-sweeps.ts';
import { fadesDeeply, type Hypothesis, isFixed, isSteady, powerOf } from './hypothesis.ts';
import type { Freed } from './window-fit.ts';
import type { WindowSearch } from './window-search.ts';

/** A path's χ² must pay for its place and its precision: about this many times the cost of an addition. */
const PATH_COSTS = 5;

/** `nextId` and those after it go to the new paths. */
export function modelOf(
  search: WindowSearch,
  best: Hypothesis,
  freed: Freed,
  nextId: number,
  earlier?: SiteModel,
): SiteModel {
  const { fit } = search;
  const { planeAxes, geometry } = fit.space;
  const inflation = fit.sweepsPerSample(best);
  const sideGaps = search.otherSides(best).map(({ score }) => (score - best.score) / inflation);
  const given = fit.uncertaintyOf(best, freed);
  // A prior about the last values keeps a fit steady, but makes the array no better known than it is.
  const { prior } = fit;
  fit.prior = undefined;
  // So are the terms that didn't pay: they are not zero, only too small to be seen.
  const isWhole = !best.paths.some(({ known }) => known);
  const unseen =
    isWhole && !isFixed(best.paths) && geometry.portRows < FEW_READINGS
      ? { 'port-slope': [], 'port-position': [] }
      : undefined;
  const absolute =
    isWhole && (prior || unseen) ? fit.uncertaintyOf({ ...best, array: { ...unseen, ...best.array } }, freed) : given;
  for (const name of Object.keys(absolute.arraySigmas)) if (!(name in best.array)) delete absolute.arraySigmas[name];
  fit.prior = prior;

  const isBehindGains = isFixed(best.paths) && 'port-gain' in best.array;
  const paths = best.paths.map((path, index): LearntPath => ({
    id: path.id ?? nextId++,
    offset: [...fit.space.unaliased(path.offset).offset],
    sigmas: Array.from({ length: planeAxes }, (_, axis) =>
      Math.sqrt(inflation * Math.abs(given.covariance[planeAxes * index + axis][planeAxes * index + axis])),
    ),
    taper: path.taper,
    power: powerOf(path),
    ...(path.held && { held: path.held }),
    ...(isBehindGains && isSteady(path) && powerOf(path) < DRIFTING_POWER && { phasor: path.steady }),
    ...(!path.known && sideGaps[index - 1] < RIVAL_GAP && { sideKnown: false as const }),
  }));
  const strong = paths.filter(({ power }) => power > MAY_LEAD);
  const variance = fit.varianceOf(best);
  const amplitudeNoise = (4 * variance) / (geometry.ports * geometry.frequencies * (1 - best.fittedShare));
  // Where no phase turns, a path must stand out from the ports' gains, in what is only one sweep's worth of readings.
  const gains = isBehindGains ? best.array['port-gain'] : [];
  const behindGains =
    (2 * PATH_COSTS * ADDITION_COST * gains.reduce((sum, gain) => sum + gain * gain, 0)) /
    (geometry.ports ** 2 * geometry.frequencies);
  const perSweep = (PATH_COSTS * ADDITION_COST) / fit.sweeps;
  // A short window fits some of the scatter away, so what a longer one showed fades only as this one fills.
  const scatter = Math.max(fit.scatterOf(best), (earlier?.scatter ?? 0) * (1 - fit.sweeps / windowSweepsOf(fit.setup)));
  const isLearnt = ([name]: [string, number[]]): boolean =>
    fit.parameters.arrayTerms.some((term) => term.name === name && freed(term));
  return {
    paths,
    array: best.array,
    ...(earlier?.earlierGains && { earlierGains: earlier.earlierGains }),
    arraySigmas: {
      ...absolute.arraySigmas,
      ...earlier?.arraySigmas,
      ...Object.fromEntries(Object.entries(absolute.arraySigmas).filter(isLearnt)),
    },
    ...(best.orientation && { orientation: best.orientation, displacements: fit.options.displacements }),
    noise: scaledNoise(fit.noise, best.variance),
    pivotDbm: fit.options.pivotDbm,
    covariance: absolute.covariance.map((row) => row.map((entry) => inflation * entry)),
    residualDb: residualDbOf({ variance }),
    correlation: fit.correlationOf(best),
    scatter,
    detectionLimit: Math.max(
      fit.aboveScatter(scatter),
      behindGains,
      amplitudeNoise * (perSweep + 2 * Math.sqrt(perSweep)),
    ),
    // Two strong paths are their own mirror image, whatever weak ones there are.
    contested: strong.length > 2 && strong.some(({ sideKnown }) => sideKnown === false),
    isSteady: earlier && best.paths.some(({ known }) => known) ? earlier.isSteady : isFixed(best.paths),
    isFading:
      earlier && fit.sweeps < SHORT_WINDOW
        ? earlier.isFading
        : best.paths.some((path) => powerOf(path) > MAY_LEAD && fadesDeeply(path)),
    sweeps: Math.max(fit.sweeps, earlier?.sweeps ?? 0),
  };
}
