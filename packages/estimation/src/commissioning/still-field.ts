// Judges an array by one standing wave that holds still. That takes many ports, and calibrated ones.
import type { Sweep } from '@fringewatch/field';
import { mean } from '../mean.ts';
import { indexes } from '../numerics/statistics.ts';
import type { PreparedSetup } from '../prepared.ts';
import { solve, type Solved } from '../solve.ts';
import { WEAK_DB } from './constants.ts';
import { meanDbm, withinRange } from './looks.ts';
import type { Mistake } from './mistakes.ts';
import type { Verdict } from './verdict.ts';

/** The fit must leave under this share of the standing wave, in dB RMS. */
const MOST_LEFT = 0.25;
/** With fewer readings for each unknown, a false wave can hide a mistake. */
const READINGS_PER_UNKNOWN = 3;
/** Two ports are swapped when each then misses the fit by less than this many times the residual. */
const FITS_WITHIN = 4;

/** Nothing if no few plane waves explain the mean of the sweeps. */
export function judgeByPattern(
  stated: PreparedSetup,
  sweeps: readonly Sweep[],
  heard: readonly number[],
): Verdict | undefined {
  const count = stated.ports.length;
  const setup = {
    ...stated,
    anchor: undefined,
    sector: undefined,
    detector: {},
    offsetsDb: stated.offsetsDb.map(() => 0),
  };
  const all = withinRange(stated, sweeps);
  const isHeard = new Set(heard);
  const powersDbm = indexes(all[0].length).map((at) => {
    const readingsDbm = all.map((sweep) => sweep[at]).filter((dbm) => dbm !== null);
    return isHeard.has(at % count) && readingsDbm.length > 0 ? meanDbm(readingsDbm) : null;
  });
  const solved = solve(setup, [{ powersDbm }]);
  if (!isSound(solved, powersDbm)) return undefined;

  const { solution, evidence } = solved;
  const residualDb = solution.residualDb!;
  const gapDb = (port: number, at: number): number =>
    (evidence.measuredDbm[port] ?? NaN) - (evidence.fittedDbm[at] ?? NaN);
  const left = new Set(heard.filter((port) => solution.ports.rejected.includes(stated.ports[port].id)));
  const mistakes: Mistake[] = [];
  for (const port of left) {
    left.delete(port);
    const missOf = (other: number): number => Math.hypot(gapDb(port, other), gapDb(other, port)) / Math.SQRT2;
    const [other] = [...left].sort((a, b) => missOf(a) - missOf(b));
    // A reading in a null is the less sure in dB, so the allowance has a floor.
    if (other !== undefined && missOf(other) < Math.max(FITS_WITHIN * residualDb, Math.abs(gapDb(port, port)) / 10)) {
      left.delete(other);
      mistakes.push({ kind: 'swapped', ports: [port, other] });
    } else
      mistakes.push(
        gapDb(port, port) < -WEAK_DB
          ? { kind: 'dead', ports: [port], cause: 'noise' }
          : { kind: 'faulty', ports: [port] },
      );
  }
  return { mistakes, scene: evidence.scenes[0], residualDb, isChanging: false };
}

function isSound({ solution: { status, components, residualDb } }: Solved, powersDbm: Sweep['powersDbm']): boolean {
  const read = powersDbm.filter((dbm) => dbm !== null);
  const middleDbm = mean(read);
  const spreadDb = Math.sqrt(mean(read.map((dbm) => (dbm - middleDbm) ** 2)));
  const unknowns = 4 * components.length - 3;
  return (
    status === 'ok' &&
    components.length > 1 &&
    read.length >= READINGS_PER_UNKNOWN * unknowns &&
    residualDb! < MOST_LEFT * spreadDb
  );
}
