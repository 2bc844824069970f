// What the site model of one stretch says of the ports' offsets.
import type { Sweep } from '@fringewatch/field';
import { plus, polar } from '../model/phasors.ts';
import { NEPERS_PER_DB } from '../model/samples.ts';
import type { PreparedSetup } from '../prepared.ts';
import { PORT_TERMS, powerOf, reportedPaths } from '../site/model.ts';
import { portTermOf, turningLimitOf } from '../site/summary.ts';
import { type FittedStretch, fittedStretch, turningShareOf } from '../site/stretch.ts';
import { centralReadings } from '../solve.ts';
import type { PortOffset } from './calibration.ts';
import { DEAD_SCATTER, LOCKED_PHASES } from './constants.ts';
import { medianOf } from './levels.ts';

export interface StretchOffsets {
  offsets: PortOffset[];
  residualDb: number;
  /** Amplitudes, of the strongest path's: of a steady reflection that seems to be there, and of one that wouldn't show. */
  steady: number;
  hidden: number;
}

export const without = ({ ports }: PreparedSetup, sweep: Sweep, some: number[]): Sweep => ({
  ...sweep,
  powersDbm: sweep.powersDbm.map((dbm, at) => (some.includes(at % ports.length) ? null : dbm)),
});

/** The ports that are `farOff` are only compared with the fit. Each sweep must hold a reading of some other port. */
export function offsetsOfStretch(setup: PreparedSetup, read: Sweep[], farOff: number[]): StretchOffsets {
  const sweeps = read.map((sweep) => without(setup, sweep, farOff));
  const stretch = fittedStretch(setup, sweeps);
  const { rows, model } = stretch;
  const gains = portTermOf(rows, model, PORT_TERMS.gain);
  // The gains' mean is as unknown as the transmitter's level, and the offsets leave it out.
  const ofMean = model.portVariances[PORT_TERMS.gain] / gains.length;
  const sigmasDb = gains.map(({ sigma }) => Math.sqrt(Math.max(sigma ** 2 - ofMean, sigma ** 2 / 100)) / NEPERS_PER_DB);
  const usualSigmaDb = medianOf(sigmasDb);
  const offsets = setup.ports.map((_, port): PortOffset => {
    const offsetDb = -gains[port].value / NEPERS_PER_DB;
    const missesDb = missesOf(setup, read, stretch, port);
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
  const hidden = Math.min(1, Math.sqrt(turningLimitOf(rows, model, sweeps.length) / turningShareOf(stretch)));
  return { offsets, residualDb: model.residualDb, steady: steadyReflectionOf(stretch), hidden };
}

/**
 * A steady reflection shows as a path that is locked to the strongest. As far as the gains have taken it up, it shows
 * as a weaker companion that is locked to each path that turns. The readings hardly tell the two apart.
 */
function steadyReflectionOf({ model, estimates }: FittedStretch): number {
  const paths = reportedPaths(model);
  let largest = 0;
  for (let weak = 1; weak < paths.length; weak++) {
    for (let strong = 0; strong < weak; strong++) {
      const { re, im } = estimates.reduce(
        (sum, each) => plus(sum, polar(1 / estimates.length, each.paths[weak].phase - each.paths[strong].phase)),
        { re: 0, im: 0 },
      );
      if (Math.hypot(re, im) > LOCKED_PHASES)
        largest = Math.max(largest, Math.sqrt(powerOf(paths[weak]) / powerOf(paths[strong])));
    }
  }
  return largest;
}

/** How far the fit lies above each of a port's readings that are in range, in dB. */
function missesOf(setup: PreparedSetup, sweeps: Sweep[], { estimates }: FittedStretch, port: number): number[] {
  const { floorDbm = -Infinity, ceilingDbm = Infinity } = setup.detector;
  return sweeps.flatMap((sweep, index) => {
    const dbm = centralReadings(setup, sweep)[port];
    return dbm !== null && dbm > floorDbm && dbm < ceilingDbm ? [estimates[index].fittedDbm[port] - dbm] : [];
  });
}
