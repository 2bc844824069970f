// The site model of a run of sweeps that are all at hand, and each sweep under it.
import type { Sweep } from '@fringewatch/field';
import { freshMemory } from '../learning/level-memory.ts';
import type { SiteModel } from '../learning/site-model.ts';
import { type SweepEstimate, SweepFit } from '../learning/sweep-fit.ts';
import { plus, polar } from '../model/phasors.ts';
import type { PreparedSetup } from '../prepared.ts';

export interface FittedWindow {
  model: SiteModel;
  estimates: SweepEstimate[];
  fitter: SweepFit;
}

export function pivotDbmOf(sweeps: readonly Sweep[]): number {
  const levelsDbm = sweeps.flatMap(({ powersDbm }) => powersDbm.filter((powerDbm) => powerDbm !== null));
  return Math.round(levelsDbm.reduce((sum, levelDbm) => sum + levelDbm) / levelsDbm.length);
}

/** The sweeps must be calibrated, and each hold a reading. */
export function fittedWindow(setup: PreparedSetup, sweeps: Sweep[], model: SiteModel): FittedWindow {
  const fitter = new SweepFit(setup, model);
  const memory = freshMemory(
    model.paths.map(({ power }) => power),
    model.isSteady,
  );
  return { model, estimates: sweeps.map((sweep) => fitter.fit(sweep, memory)), fitter };
}

/** The share of the power that changes against the first path from sweep to sweep, less what noise makes of it. */
export function turningShareOf({ model, estimates }: FittedWindow): number {
  let share = 0;
  for (let index = 1; index < model.paths.length; index++) {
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
