// A large signature can make a wave from one direction read like a wave from quite another, and no small step of the fit
// leads from the one to the other. So each path is aimed afresh at the plane wave that is nearest to what the ports see.
import type { Offset } from '../model/offsets.ts';
import { scannerOf, slicesOf } from '../search/scan.ts';
import { SAME_PATH_RADIANS } from './constants.ts';
import { copyOf, type Hypothesis } from './hypothesis.ts';
import { isPresent } from './model.ts';
import { paddedRow, type Rows } from './rows.ts';

const planePhaseOf = ({ axes }: Rows, offset: Offset, port: number): number =>
  axes.reduce((sum, { radians }, axis) => sum + radians[port] * offset[axis], 0);

function nearestOffsetOf({ geometry, space }: Rows, phases: readonly number[]): Offset | undefined {
  const field = {
    samples: { sweeps: 1 },
    fieldGradient(_: number, re: Float32Array, im: Float32Array): void {
      re.fill(0);
      im.fill(0);
      phases.forEach((phase, port) => {
        re[paddedRow(geometry, port)] = Math.cos(phase);
        im[paddedRow(geometry, port)] = Math.sin(phase);
      });
    },
  };
  return scannerOf(geometry).peaks(field, space, slicesOf(space), 1, false).at(0)?.offset;
}

/** The same readings, from the directions that leave the least phase to the signatures. Returns nothing if no path would move. */
export function reAimed(rows: Rows, hypothesis: Hypothesis): Hypothesis | undefined {
  if (rows.frequencies > 1 || rows.units.doppler >= 0) return undefined;
  const aimed = copyOf(hypothesis);
  const reference = hypothesis.paths.find(isPresent)!;
  let hasMoved = false;
  for (const path of aimed.paths) {
    // Power shows only the differences between the paths' phases, so the reference's signature is handed to the others.
    const phases = Array.from(
      { length: rows.ports },
      (_, port) =>
        planePhaseOf(rows, path.offset, port) + path.signature[2 * port + 1] - reference.signature[2 * port + 1],
    );
    const offset = (isPresent(path) && path.id !== reference.id && nearestOffsetOf(rows, phases)) || path.offset;
    hasMoved ||= rows.space.separation(offset, path.offset) > SAME_PATH_RADIANS;
    const left = phases.map((phase, port) => phase - planePhaseOf(rows, offset, port));
    const [cos, sin] = [Math.cos, Math.sin].map((part) => left.reduce((sum, phase) => sum + part(phase), 0));
    const common = Math.atan2(sin, cos);
    left.forEach(
      (phase, port) => (path.signature[2 * port + 1] = Math.atan2(Math.sin(phase - common), Math.cos(phase - common))),
    );
    path.offset = [...offset];
    // The amplitudes take over the phase that all the ports have in common.
    const turned = ([re, im]: [number, number]): [number, number] => [
      re * Math.cos(common) - im * Math.sin(common),
      re * Math.sin(common) + im * Math.cos(common),
    ];
    for (const [look, amplitude] of path.amplitudes) path.amplitudes.set(look, turned(amplitude));
    for (const { process } of path.stages) if (process) process.mean = turned(process.mean);
  }
  return hasMoved ? aimed : undefined;
}
