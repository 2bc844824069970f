import {
  type Port,
  seededRandom,
  type SimulatedPath,
  simulateSweep,
  SPEED_OF_LIGHT_M_PER_S,
  type Sweep,
} from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { unevenFrequencies } from '../design/frequencies.ts';
import { siteOf, TEST_ANCHOR } from '../design/test-site.ts';
import type { PreparedSetup } from '../prepared.ts';
import { commission } from './commission.ts';
import { recordingOf } from './looks.ts';
import { OffsetGrid } from './offsets.ts';
import { placesOf } from './places.ts';

const site = siteOf(['sparse', 16, 4], { anchor: TEST_ANCHOR });
const ids = site.ports.map(({ id }) => id);
const TURNING: SimulatedPath[] = [
  { azimuthDeg: 40, elevationDeg: 12, powerDbm: -60, phaseDeg: 0 },
  { azimuthDeg: 130, elevationDeg: 10, powerDbm: -66, phaseDeg: 70, dopplerHz: 0.037 },
  { azimuthDeg: 280, elevationDeg: 15, powerDbm: -69, phaseDeg: 200, dopplerHz: -0.023 },
];
const STILL = TURNING.map((path) => ({ ...path, dopplerHz: 0 }));
const REAL = { snrDb: 40, readingNoiseDb: 0.1, gainErrorDb: 1, patternErrorDb: 0.5 };

/** What an array reads whose antennas stand at `built`. */
function recorded(setup: PreparedSetup, built: Port[], paths = TURNING, conditions: object = REAL, seed = 0): Sweep[] {
  const random = seededRandom(seed);
  return Array.from({ length: 200 }, (_, seconds) =>
    simulateSweep({ ...setup, ports: built }, paths, { ...conditions, seed }, random, { seconds }),
  );
}
const swapped = (ports: Port[], a: number, b: number) => ports.with(a, ports[b]).with(b, ports[a]);
const withPort = (sweeps: Sweep[], port: number, read: (dbm: number) => number | null) =>
  sweeps.map(({ powersDbm }) => ({ powersDbm: powersDbm.with(port, read(powersDbm[port]!)) }));

describe('with paths that turn, and uncalibrated antennas', () => {
  it('calls an array ready that is built as stated', () => {
    const results = [0, 1, 2].map((seed) => commission(site, recorded(site, site.ports, TURNING, REAL, seed)));
    expect(results).toMatchObject(Array(3).fill({ ready: true, findings: [], field: { isChanging: true } }));
  });

  it('names two swapped cables in one finding', () => {
    expect(commission(site, recorded(site, swapped(site.ports, 2, 11)))).toMatchObject({
      ready: false,
      findings: [{ kind: 'swapped', ports: [ids[2], ids[11]] }],
    });
  });

  it('finds a swap by the beats alone, which no wrong field can mislead', () => {
    const [places, ports] = [placesOf(site), [...ids.keys()]];
    const found = [0, 1, 2, 3, 4, 5, 6, 7].filter((seed) => {
      const { looks } = recordingOf(site, recorded(site, swapped(site.ports, seed, seed + 8), TURNING, REAL, seed));
      const problem = { looks, places, ports, trust: [], usualGains: [] };
      return new OffsetGrid(problem).swapByBeats(problem).join() === [seed + 8, seed].join();
    });
    expect(found.length).toBeGreaterThanOrEqual(6);
  });

  it('gives a misplaced port its place', () => {
    const moved = { ...site.ports[5], x: site.ports[5].x + 0.25, y: site.ports[5].y - 0.15 };
    const { findings } = commission(site, recorded(site, site.ports.with(5, moved)));
    expect(findings).toMatchObject([{ kind: 'misplaced', ports: [ids[5]] }]);
    expect(Math.hypot(findings[0].place!.x - moved.x, findings[0].place!.y - moved.y)).toBeLessThan(0.06);
  });

  const noise = seededRandom(1);
  it.each<[string, string, (dbm: number) => number | null]>([
    ['gives no reading', 'dead', () => null],
    ['is stuck', 'dead', () => -61],
    ['reads only noise', 'dead', () => -92 + noise.normal()],
    ['has a lossy cable', 'weak', (dbm) => dbm - 20],
  ])('names a port that %s', (_, kind, read) => {
    const { findings } = commission(site, withPort(recorded(site, site.ports), 7, read));
    expect(findings).toMatchObject([{ kind, ports: [ids[7]] }]);
  });

  it('names two mistakes apart', () => {
    const sweeps = withPort(recorded(site, swapped(site.ports, 0, 9)), 3, () => null);
    expect(commission(site, sweeps).findings).toMatchObject([
      { kind: 'dead', ports: [ids[3]] },
      { kind: 'swapped', ports: [ids[0], ids[9]] },
    ]);
  });

  it('gives a turned array a range of turns that holds the true one', () => {
    const [cos, sin] = [Math.cos, Math.sin].map((part) => part((40 * Math.PI) / 180));
    const built = site.ports.map((port) => ({
      ...port,
      x: port.x * cos + port.y * sin,
      y: port.y * cos - port.x * sin,
    }));
    const { findings } = commission(site, recorded(site, built));
    expect(findings).toMatchObject([{ kind: 'turned', ports: [] }]);
    expect(findings[0].turnsDeg!.some(([from, to]) => from <= 40 && to >= 40)).toBe(true);
  });
});

describe('with paths that hold still', () => {
  it('does not call a small uncalibrated array ready, and says how to record again', () => {
    const { ready, findings } = commission(site, recorded(site, swapped(site.ports, 2, 11), STILL));
    expect(ready).toBe(false);
    expect(findings).toMatchObject([{ kind: 'inconclusive', message: expect.stringContaining('Record again') }]);
  });

  it('judges a large calibrated array by its one pattern', () => {
    const large = siteOf(['sparse', 48, 6], { anchor: TEST_ANCHOR });
    const clean = { snrDb: 40, readingNoiseDb: 0.1 };
    const sweeps = recorded(large, large.ports, STILL, clean);
    expect(commission(large, sweeps)).toMatchObject({ ready: true, field: { isChanging: false } });
    const levels = sweeps[0].powersDbm as number[];
    const pair = [Math.min(...levels), Math.max(...levels)].map((dbm) => levels.indexOf(dbm)).sort((a, b) => a - b);
    expect(
      commission(large, recorded(large, swapped(large.ports, pair[0], pair[1]), STILL, clean)).findings,
    ).toMatchObject([{ kind: 'swapped', ports: pair.map((port) => large.ports[port].id) }]);
  });
});

describe('on a fixed link of eight ports, with a band', () => {
  const centreHz = SPEED_OF_LIGHT_M_PER_S;
  const band = { frequenciesHz: unevenFrequencies(centreHz, 10e6, 8), longestExcessM: 400 };
  const link = siteOf(['sparse', 8, 6], { anchor: TEST_ANCHOR, band });
  const paths = [STILL[0], { ...STILL[1], excessPathM: 130 }];
  const findingsOf = (sweeps: Sweep[]) => commission(link, sweeps).findings;

  it('calls it ready when it is built as stated', () =>
    expect([0, 1, 2].map((seed) => findingsOf(recorded(link, link.ports, paths, REAL, seed)))).toEqual([[], [], []]));

  it('names most swaps, and never the wrong ports', () => {
    const named = [0, 1, 2, 3].flatMap((seed) => {
      const pair = [seed, seed + 4];
      const findings = findingsOf(recorded(link, swapped(link.ports, seed, seed + 4), paths, REAL, seed));
      const definite = findings.filter(({ kind }) => kind !== 'inconclusive');
      for (const finding of definite)
        expect(finding).toMatchObject({ kind: 'swapped', ports: pair.map((port) => link.ports[port].id) });
      return definite;
    });
    expect(named.length).toBeGreaterThanOrEqual(3);
  });

  it.each<[string, (dbm: number) => number]>([
    ['weak', (dbm) => dbm - 20],
    ['dead', (dbm) => -92 + dbm / 1000],
  ])('names a %s port', (kind, read) => {
    const sweeps = recorded(link, link.ports, paths).map(({ powersDbm }) => ({
      powersDbm: powersDbm.map((dbm, at) => (at % 8 === 3 ? read(dbm!) : dbm)),
    }));
    expect(findingsOf(sweeps)).toMatchObject([{ kind, ports: [link.ports[3].id] }]);
  });
});

it('is inconclusive without a sweep or a reading', () => {
  for (const sweeps of [[], [{ powersDbm: ids.map(() => null) }]]) {
    const { ready, findings } = commission(site, sweeps);
    expect([ready, findings.at(-1)?.kind]).toEqual([false, 'inconclusive']);
  }
});
