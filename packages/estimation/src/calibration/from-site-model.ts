// Offsets as the site model's port gains, from stretches of sweeps in which the paths keep their directions.
import type { Sweep } from '@fringewatch/field';
import { calibrated } from '../calibrated.ts';
import { HIDDEN_PATH_SHARE } from '../diagnostics/constants.ts';
import { hasReading } from '../model/samples.ts';
import type { PreparedSetup } from '../prepared.ts';
import { EXPLAINED_RATIO } from '../site/constants.ts';
import { capacityOf } from '../site/keyframes.ts';
import { rowsOf } from '../site/rows.ts';
import type { Fitted, PortOffset } from './calibration.ts';
import { FAR_OFF_DB, MOST_SIGMA_DB } from './constants.ts';
import { meanOf, medianOf, type PortLevel } from './levels.ts';
import { dbDownOf, rippleDbOf } from './remarks.ts';
import { offsetsOfStretch, type StretchOffsets, without } from './stretch-offsets.ts';

export function fromSiteModel(site: PreparedSetup, read: Sweep[], levels: (PortLevel | null)[]): Fitted {
  const usualDb = medianOf(levels.map((level) => level?.meanDb));
  const farOff = levels.flatMap((level, port) =>
    level && Math.abs(level.meanDb - usualDb) > FAR_OFF_DB ? [port] : [],
  );
  const setup = { ...site, offsetsDb: site.ports.map(() => 0) };
  const sweeps = read
    .map((sweep) => calibrated(setup, sweep))
    .filter((sweep) => hasReading(without(setup, sweep, farOff)));
  const all = split(sweeps, capacityOf(rowsOf(setup))).map((stretch) => offsetsOfStretch(setup, stretch, farOff));
  // A stretch that leaves more than the lower median holds a change of scene, or a gap in the signal.
  const usualResidualDb = -medianOf(all.map(({ residualDb }) => -residualDb));
  const stretches = all.filter(({ residualDb }) => !(residualDb ** 2 > EXPLAINED_RATIO * usualResidualDb ** 2));

  // A steady reflection is the same in every stretch, so its share of the error doesn't average out.
  const [steady, hidden] = (['steady', 'hidden'] as const).map((key) => medianOf(stretches.map((each) => each[key])));
  const offsets = pooled(stretches).map(({ offsetDb, sigmaDb }) => ({
    offsetDb,
    sigmaDb: sigmaDb && Math.hypot(sigmaDb, rippleDbOf(steady)),
  }));
  const fitted = { offsets, residualDb: usualResidualDb, hidden };
  if (rippleDbOf(steady) > MOST_SIGMA_DB)
    return { ...fitted, objection: `it seems to hold a steady reflection about ${dbDownOf(steady)} dB down` };
  if (hidden ** 2 > HIDDEN_PATH_SHARE)
    return { ...fitted, objection: 'its paths turn too little to rule out a steady reflection' };
  return fitted;
}

/** Into runs of equal length. */
function split(sweeps: Sweep[], longest: number): Sweep[][] {
  const count = Math.ceil(sweeps.length / longest);
  const startOf = (index: number): number => Math.round((index * sweeps.length) / count);
  return Array.from({ length: count }, (_, index) => sweeps.slice(startOf(index), startOf(index + 1)));
}

/** Weighted means. Where the stretches disagree by more than their sigmas, the sigmas grow to match. */
function pooled(stretches: StretchOffsets[]): PortOffset[] {
  const ports = stretches[0].offsets.map((_, port) => {
    const known = stretches
      .map(({ offsets }) => offsets[port])
      .flatMap(({ offsetDb, sigmaDb }) => (sigmaDb ? [{ offsetDb, weight: sigmaDb ** -2 }] : []));
    const weight = known.reduce((sum, each) => sum + each.weight, 0);
    const offsetDb = known.reduce((sum, each) => sum + each.weight * each.offsetDb, 0) / weight;
    const square = known.reduce((sum, each) => sum + each.weight * (each.offsetDb - offsetDb) ** 2, 0);
    return { offsetDb, weight, excess: known.length > 1 ? square / (known.length - 1) : NaN };
  });
  const widening = Math.max(1, meanOf(ports.map(({ excess }) => excess)) || 1);
  const meanDb = meanOf(ports.map(({ offsetDb }) => offsetDb));
  return ports.map(({ offsetDb, weight }) =>
    weight > 0
      ? { offsetDb: offsetDb - meanDb, sigmaDb: Math.sqrt(widening / weight) }
      : { offsetDb: 0, sigmaDb: null },
  );
}
