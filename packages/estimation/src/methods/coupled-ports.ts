// Coupling makes waves of its own along the rows of an array, which a fit of plane waves takes for paths.
// This is a likelihood-ratio test of a frame's best fit against the same waves on coupled ports.
import { COUPLING_GAIN, COUPLING_STEPS, MOST_COUPLED_PORTS } from '../diagnostics/constants.ts';
import { OffsetSpace } from '../model/offsets.ts';
import { type Orientation, problemOf } from '../model/term.ts';
import { coupling } from '../model/terms/coupling.ts';
import { FRAME_TERMS } from '../model/terms/index.ts';
import { WaveParameters } from '../model/wave-parameters.ts';
import { isCurved } from '../model/waves.ts';
import { kernelOptimiser } from '../optimise/kernel-optimiser.ts';
import type { PreparedSetup } from '../prepared.ts';
import { LARGE_VARIANCE } from '../search/constants.ts';
import type { FrameFit } from '../search/frame-fit.ts';
import type { Hypothesis } from '../selection/evidence.ts';
import { orientationsOf } from './orientations.ts';

/** It needs an anchor. It costs a hundred usual frames, so only a fit that leaves a large residual is tested. */
export function showsCoupling(setup: PreparedSetup, fitter: FrameFit, best: Hypothesis): boolean {
  const { ports, coherent } = fitter.geometry;
  if (best.variance < LARGE_VARIANCE || best.waves.length < 2 || coherent || ports > MOST_COUPLED_PORTS) return false;
  return orientationsOf(setup, best.waves).some((orientation) => fitsCoupled(setup, fitter, best, orientation));
}

function fitsCoupled(setup: PreparedSetup, fitter: FrameFit, best: Hypothesis, orientation: Orientation): boolean {
  const { geometry, samples } = fitter;
  const count = best.waves.length;
  const context = { setup, geometry, samples, orientation };
  const optimiser = kernelOptimiser(problemOf([...FRAME_TERMS, coupling], context, count));
  try {
    optimiser.rootWeight.set(fitter.optimiser.rootWeight);
    optimiser.setState('curvature', isCurved(best) ? 'free' : 'off');
    new WaveParameters(new OffsetSpace(optimiser.layout), optimiser.parameters).write(best);
    optimiser.expectNoise(best.variance, Infinity);
    const rivalLoss = optimiser.evaluate(count) * Math.exp(-COUPLING_GAIN / best.dof);
    optimiser.setState('coupling', 'free');
    return optimiser.refine(count, { steps: COUPLING_STEPS, tolerance: 1 / best.dof, rivalLoss }) < rivalLoss;
  } finally {
    optimiser.close();
  }
}
