import { describe, expect, it } from 'vitest';
import { defineSite } from './define-site.ts';

const line = (id, step, count = 8) => ({ id, from: step, step, count });
const CROSS = [line('a', [0.25, 0]), line('b', [0, 0.25])];
const MAST = [line('h', [0, 0, 0.5])];
const ANCHOR = { kind: 'strongest', azimuthDeg: 40, elevationDeg: 12 };
const portsAt = (...places) => places.map(([x, y, z], index) => ({ id: `p${index}`, x, y, z }));
const siteOf = (keys) => defineSite({ site: 's', wavelengthM: 1, lines: CROSS, ...keys });

describe('a site', () => {
  it('has a frequency and a wavelength, whichever is given', () => {
    expect(siteOf({}).frequencyHz).toBe(299_792_458);
    expect(siteOf({ wavelengthM: undefined, frequencyHz: 2 * 299_792_458 }).wavelengthM).toBe(0.5);
  });

  it('has a band in ascending order, centred, and searched over half of what it repeats at', () => {
    const site = siteOf({ wavelengthM: undefined, band: { frequenciesHz: [301e6, 299e6, 300e6, 303e6] } });
    expect([site.frequencyHz, site.band.frequenciesHz]).toEqual([301e6, [299e6, 300e6, 301e6, 303e6]]);
    expect(site.band.longestExcessM).toBeCloseTo(149.9, 1);
  });

  it('takes a band as its start, stop and count', () => {
    const { band } = siteOf({ band: { startHz: 299e6, stopHz: 301e6, count: 5 } });
    expect(band.frequenciesHz).toEqual([299e6, 299.5e6, 300e6, 300.5e6, 301e6]);
  });

  it('knows whether the longest excess path was stated', () => {
    const frequenciesHz = [299e6, 300e6, 301e6];
    expect(siteOf({ band: { frequenciesHz } }).isExcessUnbounded).toBe(true);
    expect(siteOf({ band: { frequenciesHz, longestExcessM: 100 } }).isExcessUnbounded).toBeUndefined();
  });

  it('bounds the search of a band that never repeats', () => {
    const { band } = siteOf({ band: { frequenciesHz: [295e6, 297.137e6, 299.541e6, 302.923e6, 305e6] } });
    expect(band.longestExcessM).toBeCloseTo(20 * 29.98, 0);
  });

  it('has its lines found when it names none', () => {
    const { lines } = siteOf({ lines: undefined, ports: siteOf({}).ports });
    expect(lines.map(({ ports }) => ports.length)).toEqual([8, 8]);
  });

  it("has a line's ports in order along it", () => {
    const site = siteOf({ ports: portsAt([0, 0], [1, 0], [2, 0]), lines: [{ id: 'a', ports: ['p0', 'p2', 'p1'] }] });
    expect(site.lines[0].ports).toEqual([0, 1, 2]);
  });

  it('has offsets in the order of its ports', () => {
    const site = siteOf({ calibration: { a1: 2 }, phase: { sign: -1, offsetsDeg: { a0: 90 } } });
    expect([site.offsetsDb.slice(0, 3), site.phase.offsetsDeg.slice(0, 3)]).toEqual([
      [0, 2, 0],
      [90, 0, 0],
    ]);
  });

  it.each([
    ['a raised plane', { lines: undefined, ports: portsAt([0, 0, 5], [1, 0, 5], [0, 1, 5.001]) }],
    ['a sloping line', { lines: [line('s', [1, 1, 1])] }],
    ['a mast', { lines: MAST, anchor: { kind: 'ground' } }],
    ['a sector across north', { anchor: { ...ANCHOR, azimuthDeg: 5 }, sector: { azimuthDeg: [350, 20] } }],
  ])('may be %s', (_, keys) => {
    expect(siteOf(keys).ports.length).toBeGreaterThan(2);
  });

  it.each([
    [{ site: 'a/b' }, 'site: use up to 64 letters'],
    [{ wavelengthM: undefined }, 'frequencyHz: missing; give it, or wavelengthM'],
    [{ frequencyHz: 1e7 }, 'wavelengthM: give this or frequencyHz, not both'],
    [{ lines: undefined }, 'ports: a site needs at least two ports'],
    [{ lines: [line('a', [0, 0])] }, 'all ports are in one place'],
    [{ wavelengthM: 0.001 }, 'must span from 0.02 to 200'],
    [{ lines: [line('a', [0.1, 0], 4096), CROSS[1]] }, 'lines: a site has at most 4096 ports'],
    [{ lines: [{ id: 'a', from: [0, 0], count: 3 }] }, 'lines[0]: give either ports, or all of from, step and count'],
    [{ lines: [...CROSS, { id: 'c', ports: ['a0', 'aa1'] }] }, 'the site has no port "aa1"; did you mean "a1"?'],
    [{ lines: [...CROSS, { id: 'c', ports: ['a0', 'a7', 'b3'] }] }, 'lines[2]: not straight'],
    [{ lines: [line('a', [1, 0], 11), line('a1', [0, 1])] }, 'there is already a port "a10"'],
    [{ calibration: { c0: 1 } }, 'calibration.c0: the site has no port "c0"'],
    [{ ports: 'ports.csv' }, 'ports: only a site that is loaded from a file can name another file'],
    [{ anchor: { kind: 'ground' } }, 'anchor.kind: "ground" is for a vertical mast'],
    [{ lines: MAST, anchor: { kind: 'horizon', azimuthDeg: 0 } }, 'anchor.kind: a vertical mast cannot'],
    [{ anchor: { ...ANCHOR, elevationDeg: -5 } }, 'anchor.elevationDeg: a horizontal array cannot tell below'],
    [{ anchor: ANCHOR, sector: { azimuthDeg: [350, 20] } }, 'sector.azimuthDeg: the anchor lies outside'],
    [{ band: { frequenciesHz: [3e8, 3e8] } }, 'band.frequenciesHz: 300000000 Hz is listed twice'],
    [{ band: { startHz: 299e6, stopHz: 301e6 } }, 'band.count: is missing'],
    [{ band: { startHz: 301e6, stopHz: 299e6, count: 3 } }, 'band.stopHz: must be above startHz'],
    [{ band: { frequenciesHz: [299e6, 3e8], count: 3 } }, 'band.count: give either'],
    [{ band: { frequenciesHz: [299, 3e8] } }, 'check that all are in hertz'],
    [{ band: { frequenciesHz: [4e8, 5e8] } }, 'is outside the band'],
    [{ band: { frequenciesHz: [2e8, 4e8], longestExcessM: 1e6 } }, 'band.longestExcessM: must be at most about 6140 m'],
    [
      {
        lines: [line('a', [0.1, 0], 100)],
        band: { frequenciesHz: Array.from({ length: 700 }, (_, n) => 2.99e8 + n * 1e4) },
      },
      'list at most 655 frequencies',
    ],
    [{ anchor: { kind: 'hops', azimuthDeg: 62, rangeM: 1500 } }, 'anchor.rangeM: must be at least 10 km'],
    [{ model: { trendDegree: 9 } }, 'model.trendDegree: must be at most 4'],
    [{ detector: { floorDbm: 0, ceilingDbm: -70 } }, 'detector: floorDbm must be below ceilingDbm'],
    [{ frequency: 1e7 }, 'frequency: unknown key; did you mean "frequencyHz"?'],
    [{ model: { zzz: 1 } }, 'model.zzz: unknown key; the keys here are floor, trendDegree'],
  ])('is refused with %j', (keys, message) => {
    expect(() => siteOf(keys)).toThrow(message);
  });
});
