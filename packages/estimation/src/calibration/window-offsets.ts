// What the site model of one window says of the ports' offsets.
import type { Sweep } from '@fringewatch/field';
import type { Hypothesis } from '../learning/window/hypothesis.ts';
import { modelOf } from '../learning/window/model-of.ts';
import { withWindow } from '../learning/window/refit.ts';
import { ALL, COARSE, type WindowFit } from '../learning/window/window-fit.ts';
import { WindowSearch } from '../learning/window/window-search.ts';
import { type FittedWindow, fittedWindow, pivotDbmOf, turningShareOf } from '../methods/fitted-window.ts';
import { portOf } from '../model/geometry.ts';
import { plus, polar } from '../model/phasors.ts';
import { NEPERS_PER_DB } from '../model/samples.ts';
import type { Combination } from '../optimise/optimiser.ts';
import type { PreparedSetup } from '../prepared.ts';
import { centralReadings } from '../solve.ts';
import type { PortOffset } from './calibration.ts';
import { DEAD_SCATTER, LOCKED_PHASES } from './constants.ts';
import { medianOf } from './levels.ts';

export interface WindowOffsets {
  offsets: PortOffset[];
  residualDb: number;
  /** Amplitudes, of the strongest path's: of a steady reflection that seems to be there, and of one that wouldn't show. */
  steady: number;
  hidden: number;
  /** The ports' slopes, positions or coupling were fitted, and can imitate such a reflection whatever turns. */
  hasFreeResponse: boolean;
}

export const without = ({ ports }: PreparedSetup, sweep: Sweep, some: number[]): Sweep => ({
  ...sweep,
  powersDbm: sweep.powersDbm.map((dbm, at) => (some.includes(at % ports.length) ? null : dbm)),
});

/** The ports that are `farOff` are only compared with the fit. Each sweep must hold a reading of some other port. */
export function offsetsOfWindow(setup: PreparedSetup, read: Sweep[], farOff: number[]): WindowOffsets {
  const sweeps = read.map((sweep) => without(setup, sweep, farOff));
  const { model, sigmasDb } = withWindow(setup, { sweeps, pivotDbm: pivotDbmOf(sweeps), nextId: 0 }, (fit) => {
    const search = new WindowSearch(fit, COARSE);
    const found = search.run(search.start([{ offset: fit.space.zero(), taper: [] }], { array: {} }));
    // Gains that are too small for the evidence to pay for are still what was asked for.
    const best = fit.reweigh(fit.refine({ ...found, array: { 'port-gain': [], ...found.array } }, ALL), ALL);
    return { sigmasDb: gainSigmasDb(fit, best), model: modelOf(search, best, ALL, 0) };
  });
  const window = fittedWindow(setup, sweeps, model);
  const usualSigmaDb = medianOf(sigmasDb);
  const offsets = setup.ports.map((_, port): PortOffset => {
    const offsetDb = -(model.array['port-gain'][port] ?? 0) / NEPERS_PER_DB;
    const missesDb = missesOf(setup, read, window, port);
    const missDb = medianOf(missesDb);
    const scatterDb = medianOf(missesDb.map((each) => Math.abs(each - missDb)));
    if (!(scatterDb < DEAD_SCATTER * model.residualDb)) return { offsetDb: 0, sigmaDb: null };
    return farOff.includes(port)
      ? {
          offsetDb: offsetDb + missDb,
          sigmaDb: Math.hypot(usualSigmaDb, model.residualDb / Math.sqrt(missesDb.length)),
        }
      : { offsetDb, sigmaDb: sigmasDb[port] };
  });
  // Gains explain a steady reflection's beat with the strongest path. Only its beat with what turns gives it away.
  const hidden = Math.min(1, Math.sqrt(model.detectionLimit / turningShareOf(window)));
  const hasFreeResponse = ['port-slope', 'port-position', 'coupling'].some((term) => term in model.array);
  return { offsets, residualDb: model.residualDb, steady: steadyReflectionOf(window), hidden, hasFreeResponse };
}

/**
 * A steady reflection shows as a path that is locked to the strongest. As far as the gains have taken it up, it shows
 * as a weaker companion that is locked to each path that turns. The readings hardly tell the two apart.
 */
function steadyReflectionOf({ model: { paths }, estimates }: FittedWindow): number {
  let largest = 0;
  for (let weak = 1; weak < paths.length; weak++) {
    for (let strong = 0; strong < weak; strong++) {
      const { re, im } = estimates.reduce(
        (sum, each) => plus(sum, polar(1 / estimates.length, each.paths[weak].phase - each.paths[strong].phase)),
        { re: 0, im: 0 },
      );
      if (Math.hypot(re, im) > LOCKED_PHASES)
        largest = Math.max(largest, Math.sqrt(paths[weak].power / paths[strong].power));
    }
  }
  return largest;
}

/** Of each gain less the mean of those that were read, which the paths' levels would take up. */
function gainSigmasDb(fit: WindowFit, best: Hypothesis): number[] {
  const { layout, geometry, samples } = fit.optimiser;
  const variance = best.variance * fit.sweepsPerSample(best);
  const first = layout.indexOf(layout.entriesOf('port-gain')[0]);
  const ports = Array.from({ length: geometry.ports }, (_, port) => port);
  const read = new Set(samples.exact.map((at) => portOf(geometry, at)));
  const centred = ports.map((port): Combination =>
    ports.map((other) => [first + other, Number(other === port) - Number(read.has(other)) / read.size]),
  );
  fit.evaluate(best, ALL);
  const covariance = fit.optimiser.posterior(best.paths.length).covariance(centred);
  return ports.map((port) => Math.sqrt(variance * Math.abs(covariance[port][port])) / NEPERS_PER_DB);
}

/** How far the fit lies above each of a port's readings that are in range, in dB. */
function missesOf(setup: PreparedSetup, sweeps: Sweep[], { estimates }: FittedWindow, port: number): number[] {
  const { floorDbm = -Infinity, ceilingDbm = Infinity } = setup.detector;
  return sweeps.flatMap((sweep, index) => {
    const dbm = centralReadings(setup, sweep)[port];
    return dbm !== null && dbm > floorDbm && dbm < ceilingDbm ? [estimates[index].fittedDbm[port] - dbm] : [];
  });
}
