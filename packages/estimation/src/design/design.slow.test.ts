import { apertureOf, type Port, seededRandom } from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { assess } from './assess.ts';
import { LAYOUTS, layOut } from './layouts.ts';
import { highestSidelobeOf } from './sidelobes.ts';
import { siteOf, TEST_ANCHOR } from './test-site.ts';
import { runTrial } from './trials.ts';

const CHEAP = { paths: 3, readingNoiseDb: 0.5, snrDb: 30 };
const distance = (a: Port, b: Port) => Math.hypot(a.x - b.x, a.y - b.y, a.z - b.z);
const leastGapOf = (ports: Port[]) =>
  Math.min(...ports.flatMap((a, i) => ports.slice(0, i).map((b) => distance(a, b))));
const sparse = siteOf(['sparse', 24], { anchor: TEST_ANCHOR });

describe('layOut', () => {
  it.each(LAYOUTS)('gives a %s the ports asked for, apart and within the room', (kind) => {
    for (const [count, wavelengthM, roomM] of [
      [8, 0.125, 0.07],
      [13, 30, 100],
      [30, 21.26, 45],
      [200, 0.03, 2],
    ]) {
      const { ports } = layOut({ kind, ports: count, wavelengthM, roomM });
      expect(new Set(ports.map(({ id }) => id)).size).toBe(count);
      expect(leastGapOf(ports)).toBeGreaterThan(0.02 * wavelengthM);
      const reachM = Math.max(...ports.map(({ x, y, z }) => Math.max(z, 2 * Math.hypot(x, y))));
      expect(reachM).toBeLessThanOrEqual(roomM * (1 + 1e-9));
      if (kind !== 'solid') expect(Math.min(...ports.map(({ z }) => z)) > 0).toBe(kind === 'mast');
      expect(apertureOf({ ports, wavelengthM })?.kind).toBe(
        kind === 'mast' ? 'line' : kind === 'solid' ? 'solid' : 'plane',
      );
    }
  });

  it('fills the room with a sparse layout whose sidelobes are lower than those of any chance scattering', () => {
    const random = seededRandom(1);
    const radius = sparse.aperture.span / 2;
    const byChance = Array.from({ length: 20 }, () => {
      const ports = sparse.ports.map((port) => {
        const [r, angle] = [radius * Math.sqrt(random.uniform()), random.between(0, 2 * Math.PI)];
        return { ...port, x: r * Math.cos(angle), y: r * Math.sin(angle) };
      });
      return highestSidelobeOf(siteOf(ports).aperture)?.likeness ?? 0;
    });
    expect(highestSidelobeOf(sparse.aperture)?.likeness).toBeLessThan(Math.min(...byChance));
    expect(leastGapOf(sparse.ports)).toBeGreaterThan(0.495);
    expect(1 / assess(sparse, { ...CHEAP, frames: 1, sweeps: 1 }).resolution.cosines).toBeGreaterThan(4.8);
  });

  it('leaves a tall mast without aliases', () => {
    expect(siteOf(['mast', 16, 22]).aperture.aliases).toEqual([]);
  });
});

describe('assess', () => {
  it('solves 95 % of three-path scenes on the 24-port layout, from five sweeps of cheap detectors', () => {
    expect(runTrial(sparse, { ...CHEAP, frames: 100, sweeps: 5 }).solved).toBeGreaterThanOrEqual(0.95);
  });

  it('finds the aliases of a grid, and the near aliases of one that was built carelessly', () => {
    const grid = siteOf(['grid', 36]);
    const trial = { paths: 1, frames: 1, sweeps: 1 };
    expect(assess(grid, trial)).toMatchObject({ aliasCosines: expect.closeTo(2, 6), sidelobe: null });
    const random = seededRandom(1);
    const ports = grid.ports.map((p) => ({ ...p, x: p.x + 0.02 * random.normal(), y: p.y + 0.02 * random.normal() }));
    const { aliasCosines, sidelobe } = assess(siteOf(ports), trial);
    expect([aliasCosines, sidelobe]).toEqual([
      null,
      { likeness: expect.closeTo(0.97, 1), cosines: expect.closeTo(2, 1) },
    ]);
  });

  it("counts a rough anchor's error in the precision", () => {
    const errorDeg = (sigmaElevationDeg: number) => {
      const site = siteOf(['star', 64], { anchor: { ...TEST_ANCHOR, elevationDeg: 30, sigmaElevationDeg } });
      return runTrial(site, { paths: 2, snrDb: 50, frames: 30, sweeps: 1 }).error.elevationDeg ?? NaN;
    };
    expect(errorDeg(0)).toBeLessThan(0.2);
    expect(errorDeg(4)).toBeGreaterThan(2);
  });
});
