import type { Arrival } from '@fringewatch/contracts';
import { describe, expect, test } from 'vitest';
import { framesOf } from '../offline.ts';
import type { WindowedSite } from '../rules.ts';
import { LiveWindowing, range, siteOf, START_MS } from '../testing.ts';

const SCANS = range(4);
const powerOf = (scan: number, port: number, megahertz: number) => -scan - port / 10 - megahertz / 1e4;

function readingsOf(order: string, basis: string, megahertz: number[]): Arrival[] {
  return SCANS.flatMap((scan) => {
    const stampAt = (turn: number) => ({
      timeMs: basis === 'untimed scan' ? undefined : START_MS + 1000 * scan + turn,
      sweep: basis === 'number' ? scan : undefined,
    });
    if (order === 'rows') {
      const ports = range(6).map((port) => `p${port}`);
      return megahertz.map((mhz, turn): Arrival => ({
        ports,
        powersDbm: range(6).map((port) => powerOf(scan, port, mhz)),
        frequencyHz: 1e6 * mhz,
        ...stampAt(turn),
      }));
    }
    const pairs =
      order === 'port by port'
        ? range(6).flatMap((port) => megahertz.map((mhz) => [port, mhz]))
        : megahertz.flatMap((mhz) => range(6).map((port) => [port, mhz]));
    return pairs.map(([port, mhz], turn) => ({
      port: `p${port}`,
      powerDbm: powerOf(scan, port, mhz),
      frequencyHz: 1e6 * mhz,
      ...stampAt(turn),
    }));
  });
}

/** The same live, with a restart after every message, and from a file. */
async function windowed(site: WindowedSite, arrivals: Arrival[]) {
  const live = Object.assign(new LiveWindowing(site), { restarting: true }).send(arrivals).wait(10_000);
  const powers = live.frames.map(({ sweeps }) => sweeps[0].powersDbm);
  const fromFile = [];
  for await (const frames of framesOf(site, [arrivals]))
    fromFile.push(...frames.map(({ sweeps }) => sweeps[0].powersDbm));
  expect(fromFile).toEqual(powers);
  return { ...live, powers };
}

const sweepsAt = (...megahertz: number[]) =>
  SCANS.map((scan) => megahertz.flatMap((mhz) => range(6).map((port) => powerOf(scan, port, mhz))));
const BAND = { frequenciesHz: [99e6, 100e6, 101e6], longestExcessM: 150 };

describe.each(['port by port', 'frequency by frequency', 'rows'])('read %s', (order) => {
  describe.each(['number', 'slot', 'scan', 'untimed scan'])('and grouped by %s', (basis) => {
    const site = siteOf(6, basis === 'slot' ? { periodSeconds: 1 } : {});

    test("a band's sweep holds every port at every frequency, and no other", async () => {
      const { powers, frames, drops } = await windowed(
        { ...site, band: BAND },
        readingsOf(order, basis, [99, 99.5, 100.001, 101, 102]),
      );
      expect(powers).toEqual(sweepsAt(99, 100.001, 101));
      expect([frames[0].frequenciesHz, drops]).toEqual([BAND.frequenciesHz, { 'other-frequency': 48 }]);
    });

    test.each([
      [100, [99.9, 100, 100.1]],
      [100.2, [97, 99, 100.2, 101]],
      [99.5, [98.5, 99, 99.5]],
      [101, [101]],
    ])('a site without a band takes %d MHz of %j', async (nearest, megahertz) => {
      const { powers, drops } = await windowed(site, readingsOf(order, basis, megahertz));
      expect(powers).toEqual(sweepsAt(nearest));
      expect(drops).toEqual(megahertz.length > 1 ? { 'other-frequency': 24 * (megahertz.length - 1) } : {});
    });
  });
});

test('readings over 2 % away, and those that name no frequency of a band, are left out with the reason', async () => {
  const far = await windowed(siteOf(6), readingsOf('rows', 'scan', [102.1]));
  expect([far.powers, far.details[0]]).toEqual([[], "102.1 MHz is over 2 % from the site's 100 MHz"]);
  const unnamed = await windowed({ ...siteOf(6), band: BAND }, [{ port: 'p0', powerDbm: -1 }]);
  expect([unnamed.powers, unnamed.details]).toEqual([[], [expect.stringContaining('must name its frequency')]]);
});

test('a signal whose measured frequency drifts keeps every reading', async () => {
  const drifting = readingsOf('port by port', 'scan', [100]).map((one, index) => ({
    ...one,
    frequencyHz: 100e6 + 1 + ((index * 37) % 101),
  }));
  expect((await windowed(siteOf(6), drifting)).powers).toEqual(sweepsAt(100));
});

test.each(['port by port', 'rows'])('so does one that is measured once for each sweep, read %s', async (order) => {
  const readings = readingsOf(order, 'scan', [100]);
  const drifting = readings.map((one, index) => ({
    ...one,
    frequencyHz: 100e6 + [0.12, 0.31, -0.2, 800][Math.floor((index * SCANS.length) / readings.length)],
  }));
  expect(await windowed(siteOf(6), drifting)).toMatchObject({ powers: sweepsAt(100), drops: {} });
});

test('the bins of a fine trace are no drift', async () => {
  const { powers } = await windowed(siteOf(6), readingsOf('port by port', 'scan', [99.9995, 100.0001, 100.0007]));
  expect(powers).toEqual(sweepsAt(100.0001));
});

test('once the nearest frequency is known, a sweep waits for no other', () => {
  const readings = readingsOf('frequency by frequency', 'scan', [99, 100.2, 101]);
  expect(new LiveWindowing(siteOf(6)).send(readings.slice(0, -6)).frames).toHaveLength(4);
});
