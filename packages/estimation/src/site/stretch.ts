// The site model of a stretch of sweeps that are all at hand, and each sweep under it.
import type { Sweep } from '@fringewatch/field';
import { MethodError } from '../methods/method-error.ts';
import { plus, polar } from '../model/phasors.ts';
import type { PreparedSetup } from '../prepared.ts';
import { fitSite } from './fit.ts';
import { addKeyframe, type Keyframe } from './keyframes.ts';
import { freshMemory } from './level-memory.ts';
import { reportedPaths, type SiteModel } from './model.ts';
import { type Rows, rowsOf } from './rows.ts';
import { type SweepEstimate, SweepFit } from './sweep-fit.ts';

export interface FittedStretch {
  rows: Rows;
  model: SiteModel;
  estimates: SweepEstimate[];
  fitter: SweepFit;
}

/** The sweeps must be calibrated, and each hold a reading. */
export function fittedStretch(setup: PreparedSetup, sweeps: readonly Sweep[]): FittedStretch {
  const rows = rowsOf(setup);
  const keyframes: Keyframe[] = [];
  sweeps.forEach((sweep, at) => addKeyframe(keyframes, sweep, { at: at + 1, timeMs: null }));
  const first = fitSite(setup, { keyframes, nextId: 0 });
  // The first fit has learnt the kind of noise, by which the second weighs the readings.
  const model = fitSite(setup, { keyframes, ...first }).model ?? first.model;
  if (!model) throw new MethodError('These sweeps fit no set of paths together. Solve them one at a time instead.');
  const fitter = new SweepFit(rows, model);
  const memory = freshMemory(fitter.paths);
  return { rows, model, estimates: sweeps.map((sweep) => fitter.fit(sweep, { memory })), fitter };
}

/** The share of the power that changes against the first path from sweep to sweep, less what noise makes of it. */
export function turningShareOf({ model, estimates }: FittedStretch): number {
  const count = reportedPaths(model).length;
  let share = 0;
  for (let index = 1; index < count; index++) {
    let mean = { re: 0, im: 0 };
    for (const { paths } of estimates) {
      const { powerMw, noiseMw, phase } = paths[index];
      const totalMw = paths.reduce((sum, path) => sum + path.powerMw, 0);
      mean = plus(mean, polar(Math.sqrt(powerMw / totalMw) / estimates.length, phase));
      share += (powerMw - noiseMw) / totalMw / estimates.length;
    }
    share -= mean.re ** 2 + mean.im ** 2;
  }
  return Math.max(0, share);
}
