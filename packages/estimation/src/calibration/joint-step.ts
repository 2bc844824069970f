// One Gauss-Newton step on the offsets and every frame's waves together. The waves are already eliminated.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { geometryOf } from '../model/geometry.ts';
import { NEPERS_PER_DB } from '../model/samples.ts';
import type { PreparedSetup } from '../prepared.ts';
import type { PortOffset } from './calibration.ts';
import { medianOf } from './levels.ts';
import type { FrameInformation } from './frame-information.ts';

/** What is known of an offset without a recording. A pattern that the recording leaves open keeps this sigma. */
const PRIOR_DB = 5;
/** The overall level, and a gain trend that the model fits, are not the calibration's to set, and are kept this near zero. */
const HELD_DB = 1e-3;

export function jointStep(setup: PreparedSetup, frames: FrameInformation[]): PortOffset[] {
  const { offsetsDb } = setup;
  const { information, gradient, isKnown } = pooled(offsetsDb.length, frames);
  const pinned = [offsetsDb.map(() => 1), ...geometryOf(setup, false).trendBasis].map((pattern) =>
    isKnown.map((known, port) => (known ? pattern[port] / offsetsDb.length / HELD_DB : 0)),
  );
  offsetsDb.forEach((offsetDb, port) => {
    information[port][port] += 1 / PRIOR_DB ** 2;
    gradient[port] += offsetDb / PRIOR_DB ** 2;
    for (const pattern of pinned) {
      pattern.forEach((value, other) => {
        information[port][other] += pattern[port] * value;
        gradient[port] += pattern[port] * value * offsetsDb[other];
      });
    }
  });
  const covariance = new CholeskyDecomposition(new Matrix(information)).solve(Matrix.eye(offsetsDb.length));
  const stepDb = covariance.mmul(Matrix.columnVector(gradient)).to1DArray();
  return offsetsDb.map((offsetDb, port) =>
    isKnown[port]
      ? { offsetDb: offsetDb - stepDb[port], sigmaDb: Math.sqrt(covariance.get(port, port)) }
      : { offsetDb, sigmaDb: null },
  );
}

/** Per square dB and per dB. */
function pooled(
  ports: number,
  frames: FrameInformation[],
): { information: Float64Array[]; gradient: number[]; isKnown: boolean[] } {
  const information = Array.from({ length: ports }, () => new Float64Array(ports));
  const gradient = new Array<number>(ports).fill(0);
  const known = new Array<number>(ports).fill(0);
  // A frame that fits better than the usual one is more likely lucky than quiet.
  const usualVariance = medianOf(frames.map(({ variance }) => variance));
  for (const { weights, gradient: slope, absorbed, variance, rejected } of frames) {
    const precision = NEPERS_PER_DB ** 2 / Math.max(variance, usualVariance);
    for (let port = 0; port < ports; port++) {
      const row = information[port];
      row[port] += precision * weights[port];
      gradient[port] += (precision * slope[port]) / NEPERS_PER_DB;
      known[port] += weights[port] > 0 ? 1 : 0;
      for (const pattern of absorbed) {
        const share = precision * pattern[port];
        for (let other = 0; other <= port; other++) row[other] -= share * pattern[other];
      }
    }
    for (const port of new Set(rejected.map((reading) => reading.port))) known[port] -= weights[port] > 0 ? 0 : 1;
  }
  information.forEach((row, port) =>
    row.subarray(0, port).forEach((value, other) => (information[other][port] = value)),
  );
  // A dead port agrees with the fit now and then, by chance.
  return { information, gradient, isKnown: known.map((count) => count > 0) };
}
