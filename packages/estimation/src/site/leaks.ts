// What the ports' nearest neighbours add to a wave, if the nearest two ports leak with a factor of 1 and the others by the
// inverse of their distance. A leak's phase is a product of one turn for each direction cosine, so a scan of the sky
// needs few sines.
import { TAU } from '@fringewatch/field';
import type { Rows } from './rows.ts';

interface Phasors {
  re: Float64Array;
  im: Float64Array;
}

/** From a port to one of its neighbours, in wavelengths. */
interface Gap {
  port: number;
  x: number;
  y: number;
  r: number;
}

const zeros = (count: number): Phasors => ({ re: new Float64Array(count), im: new Float64Array(count) });

export class Leaks {
  private readonly gaps: Gap[];
  private readonly owners: Int32Array;
  private readonly nearest: number;
  private readonly turns = { x: new Map<number, Phasors>(), y: new Map<number, Phasors>() };
  private readonly aimed: Phasors;
  private readonly pattern: Phasors;

  constructor({ ports, geometry }: Rows, neighbours: number) {
    const [x, y] = [geometry.x, geometry.y].map((axis) =>
      Array.from({ length: ports }, (_, port) => axis[port] / geometry.ratios[0]),
    );
    this.gaps = x.flatMap((_, port) =>
      x
        .map((__, other) => {
          const [east, north] = [x[other] - x[port], y[other] - y[port]];
          return { port, x: east, y: north, r: Math.hypot(east, north) };
        })
        .filter(({ r }) => r > 0)
        .sort((a, b) => a.r - b.r)
        .slice(0, neighbours),
    );
    this.owners = Int32Array.from(this.gaps, ({ port }) => port);
    this.nearest = Math.min(...this.gaps.map(({ r }) => r));
    this.aimed = zeros(this.gaps.length);
    this.pattern = zeros(ports);
  }

  /** Per gap: the leak of a wave at this offset from the reference, less that of the reference. */
  beyond(du: number, dv: number): Phasors {
    const { re, im } = zeros(this.gaps.length);
    this.gaps.forEach(({ x, y, r }, gap) => {
      const [own, reference] = [TAU * (x * du + y * dv - r), -TAU * r];
      re[gap] = (this.nearest / r) * (Math.cos(own) - Math.cos(reference));
      im[gap] = (this.nearest / r) * (Math.sin(own) - Math.sin(reference));
    });
    return { re, im };
  }

  /** Sets the reference's direction. */
  aim(u: number, v: number): void {
    const [a, b, { re, im }] = [this.turnOf('x', u), this.turnOf('y', v), this.aimed];
    for (let gap = 0; gap < re.length; gap++) {
      re[gap] = a.re[gap] * b.re[gap] - a.im[gap] * b.im[gap];
      im[gap] = a.re[gap] * b.im[gap] + a.im[gap] * b.re[gap];
    }
  }

  /** The sum of the leaks into each port, less the mean over the ports. The next call overwrites it. */
  patternOf(beyond: Phasors): Phasors {
    const { owners, aimed, pattern } = this;
    const [re, im] = [pattern.re.fill(0), pattern.im.fill(0)];
    for (let gap = 0; gap < owners.length; gap++) {
      re[owners[gap]] += beyond.re[gap] * aimed.re[gap] - beyond.im[gap] * aimed.im[gap];
      im[owners[gap]] += beyond.re[gap] * aimed.im[gap] + beyond.im[gap] * aimed.re[gap];
    }
    for (const part of [re, im]) {
      let sum = 0;
      for (const value of part) sum += value;
      for (let port = 0; port < part.length; port++) part[port] -= sum / part.length;
    }
    return pattern;
  }

  private turnOf(axis: 'x' | 'y', cosine: number): Phasors {
    const turn = this.turns[axis].get(cosine) ?? {
      re: Float64Array.from(this.gaps.map((gap) => Math.cos(TAU * gap[axis] * cosine))),
      im: Float64Array.from(this.gaps.map((gap) => Math.sin(TAU * gap[axis] * cosine))),
    };
    this.turns[axis].set(cosine, turn);
    return turn;
  }
}
