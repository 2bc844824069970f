import type { Cosines, Phasor } from '@fringewatch/field';
import { mean } from '../../mean.ts';

const TURN = 2 * Math.PI;
const CLIMBS = 8;

/** One sweep's complex readings, and their ports' places in wavelengths. */
export interface Snapshot {
  x: number[];
  y: number[];
  re: number[];
  im: number[];
}

export interface Beam extends Cosines {
  /** One per snapshot. */
  outputs: Phasor[];
  power: number;
}

const powerOf = ({ re, im }: Phasor): number => re * re + im * im;

/** Each reading with the phase of a wave from `at` taken out. */
function steered({ x, y, re, im }: Snapshot, at: Cosines): Phasor[] {
  return x.map((_, port) => {
    const angle = TURN * (x[port] * at.u + y[port] * at.v);
    const cos = Math.cos(angle);
    const sin = Math.sin(angle);
    return { re: re[port] * cos + im[port] * sin, im: im[port] * cos - re[port] * sin };
  });
}

/** The output of the beam steered to `at`: a lone wave from there gives its own amplitude and phase. */
function outputOf(snapshot: Snapshot, at: Cosines): Phasor {
  const parts = steered(snapshot, at);
  return { re: mean(parts.map(({ re }) => re)), im: mean(parts.map(({ im }) => im)) };
}

export function beamAt(snapshots: readonly Snapshot[], { u, v }: Cosines): Beam {
  const outputs = snapshots.map((snapshot) => outputOf(snapshot, { u, v }));
  return { u, v, outputs, power: mean(outputs.map(powerOf)) };
}

/** From a cell of the map to the top of its peak. */
export function climb(snapshots: readonly Snapshot[], start: Cosines, cell: number): Beam {
  let top = beamAt(snapshots, start);
  for (let climbs = 0, share = 1; climbs < CLIMBS; climbs++) {
    const { step } = gaussNewtonStep(snapshots, top, top.outputs);
    const scale = share * Math.min(1, cell / Math.hypot(step.u, step.v));
    const next = beamAt(snapshots, { u: top.u + scale * step.u, v: top.v + scale * step.v });
    if (next.power > top.power) top = next;
    else share /= 2;
  }
  return top;
}

export function withoutWave({ x, y, re, im }: Snapshot, at: Cosines, wave: Phasor): Snapshot {
  const flat = { x, y, re: x.map(() => wave.re), im: x.map(() => wave.im) };
  const field = steered(flat, { u: -at.u, v: -at.v });
  return { x, y, re: re.map((part, port) => part - field[port].re), im: im.map((part, port) => part - field[port].im) };
}

/**
 * The step that fits the waves at `at`, one per snapshot, to the snapshots; and the variances of u and
 * v per unit of noise power.
 */
export function gaussNewtonStep(
  snapshots: readonly Snapshot[],
  at: Cosines,
  waves: readonly Phasor[],
): { step: Cosines; variance: Cosines } {
  // The ridge holds v still on a line.
  let [byU, byV, uu, uv, vv] = [0, 0, 1e-12, 0, 1e-12];
  snapshots.forEach((snapshot, index) => {
    const [wave, middleX, middleY] = [waves[index], mean(snapshot.x), mean(snapshot.y)];
    steered(snapshot, at).forEach(({ re, im }, port) => {
      const x = TURN * (snapshot.x[port] - middleX);
      const y = TURN * (snapshot.y[port] - middleY);
      byU += x * (im * wave.re - re * wave.im);
      byV += y * (im * wave.re - re * wave.im);
      uu += x * x * powerOf(wave);
      uv += x * y * powerOf(wave);
      vv += y * y * powerOf(wave);
    });
  });
  const determinant = Math.max(uu * vv - uv * uv, 1e-12 * uu * vv);
  return {
    step: { u: (vv * byU - uv * byV) / determinant, v: (uu * byV - uv * byU) / determinant },
    variance: { u: vv / determinant / 2, v: uu / determinant / 2 },
  };
}

/** The local maxima of the beam's mean power over the sky, on a grid of the given step, highest first. */
export function peaksOf(
  snapshots: readonly Snapshot[],
  step: number,
  isLine: boolean,
): (Cosines & { power: number })[] {
  const half = Math.ceil(1 / step) + 1;
  const [columns, rows] = [2 * half + 1, isLine ? 1 : 2 * half + 1];
  const vOf = (row: number): number => (isLine ? 0 : (row - half) * step);
  const map = new Float64Array(columns * rows);
  const sumRe = new Float64Array(columns);
  const sumIm = new Float64Array(columns);
  for (const snapshot of snapshots) {
    const turnsRe = snapshot.x.map((x) => Math.cos(TURN * x * step));
    const turnsIm = snapshot.x.map((x) => -Math.sin(TURN * x * step));
    for (let row = 0; row < rows; row++) {
      sumRe.fill(0);
      sumIm.fill(0);
      steered(snapshot, { u: -half * step, v: vOf(row) }).forEach(({ re, im }, port) => {
        for (let column = 0; column < columns; column++) {
          sumRe[column] += re;
          sumIm[column] += im;
          const turned = re * turnsRe[port] - im * turnsIm[port];
          im = re * turnsIm[port] + im * turnsRe[port];
          re = turned;
        }
      });
      const scale = snapshot.x.length ** 2 * snapshots.length;
      for (let column = 0; column < columns; column++) {
        map[row * columns + column] += (sumRe[column] ** 2 + sumIm[column] ** 2) / scale;
      }
    }
  }

  const neighbours = isLine ? [1] : [1, columns - 1, columns, columns + 1];
  const peaks: (Cosines & { power: number })[] = [];
  map.forEach((power, cell) => {
    if (!neighbours.every((apart) => power >= map[cell + apart] && power > map[cell - apart])) return;
    const [u, v] = [((cell % columns) - half) * step, vOf(Math.floor(cell / columns))];
    if (Math.hypot(u, v) <= 1 + step) peaks.push({ u, v, power });
  });
  return peaks.sort((a, b) => b.power - a.power);
}
