import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it, onTestFinished, vi } from 'vitest';
import { RECEIVER, spectrumRows, stampOf } from '../support/emulators/spectrum-rows.ts';
import { runSource, scratchFolder, until } from './harness.ts';

const CARRIER_HZ = 433.92e6;
const NOON_MS = Date.UTC(2026, 0, 14, 12);

it('runs a tool for each port, whatever the host’s zone, and one that fails stops no other', async () => {
  vi.stubEnv('TZ', 'Asia/Tokyo');
  onTestFinished(() => void vi.unstubAllEnvs());
  const folder = scratchFolder();
  writeFileSync(join(folder, 'dongle-0'), spectrumRows('rtl_power', 'NOW', CARRIER_HZ, -20));
  const source = runSource(
    { kind: 'rtl_power', command: [...RECEIVER, 'dongle-{channel}'], ports: { a0: 0, a1: 1 }, offsetDb: -40 },
    { folder, sweep: { periodSeconds: 1 } },
  );
  await until(() => source.failures[0]).toMatch(/^rtl_power a1: .* status 1: usb_claim_interface error -6$/);
  await until(() => source.powers('a0')[0]).toBeCloseTo(-60);
  writeFileSync(join(folder, 'dongle-1'), spectrumRows('rtl_power', 'NOW', CARRIER_HZ, -25));
  await until(() => source.powers('a1')[0]).toBeCloseTo(-65);
  expect(Math.abs(source.readings[0].timeMs! - Date.now())).toBeLessThan(120_000);
});

it.each([
  ['rtl_power', 1],
  ['hackrf_sweep', 1],
  ['soapy_power', 0],
] as const)('merges saved logs of %s by time, packed or not, and reads them only once', async (kind, offsetHours) => {
  const folder = scratchFolder();
  const log = (seconds: number[], levelDb: number) =>
    seconds
      .map((second) => spectrumRows(kind, stampOf(NOON_MS + 1000 * second, offsetHours), CARRIER_HZ, levelDb))
      .join('');
  writeFileSync(join(folder, 'a0.csv'), log([0, 1, 2], -50) + log([3], -50).slice(0, 70));
  writeFileSync(join(folder, 'a1.csv'), gzipSync(log([1, 3], -60)));
  const run = (position?: unknown) =>
    runSource(
      { kind, path: '{port}.csv', ports: ['a0', 'a1'] },
      { folder, position, timeZone: 'Europe/Berlin', sweep: { periodSeconds: 1 } },
    );
  const source = run();
  await source.ended;
  expect(
    source.readings.map(({ port, timeMs, powerDbm }) =>
      [(timeMs! - NOON_MS) / 1000, port, powerDbm!.toFixed(0)].join(),
    ),
  ).toEqual(['0,a0,-50', '1,a0,-50', '1,a1,-60', '2,a0,-50', '3,a1,-60']);
  expect(source.drops).toEqual(['cut-off']);
  const again = run(source.position);
  await again.ended;
  expect(again.readings).toEqual([]);
});

it('follows growing logs, and goes on without one that has stopped or never began', async () => {
  const folder = scratchFolder();
  const append = (port: string, ...seconds: number[]) => {
    for (const second of seconds) {
      appendFileSync(
        join(folder, port),
        spectrumRows('soapy_power', stampOf(NOON_MS + 1000 * second), CARRIER_HZ, -50),
      );
    }
  };
  append('a0', 0, 1);
  append('a1', 0, 1);
  const keys = { kind: 'soapy_power', path: '{port}', follow: true, ports: ['a0', 'a1', 'a2'] };
  const source = runSource(keys, { folder, sweep: { periodSeconds: 0.1 } });
  await until(() => source.readings.length).toBe(2);
  append('a0', 2, 3);
  await until(() => source.powers('a0').length).toBe(3);
  expect(source.powers('a1')).toHaveLength(1);
  expect(source.drops).toEqual(['no-log']);
  append('a2', 3, 4);
  await until(() => source.powers('a2').length).toBe(1);
});

it('reads a saved log without a zone as UTC, whatever the host’s', async () => {
  vi.stubEnv('TZ', 'Asia/Tokyo');
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a0'), spectrumRows('rtl_power', stampOf(NOON_MS), CARRIER_HZ, -50));
  const source = runSource({ kind: 'rtl_power', path: 'a0', ports: ['a0'] }, { folder, sweep: { periodSeconds: 1 } });
  await source.ended;
  expect(source.readings).toMatchObject([{ timeMs: NOON_MS }]);
});

it('says when saved logs do not reach the site’s frequency', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'a0'), spectrumRows('rtl_power', stampOf(NOON_MS), 100e6, -50));
  const source = runSource({ kind: 'rtl_power', path: 'a0', ports: ['a0'] }, { folder, sweep: { periodSeconds: 1 } });
  await source.ended;
  expect(source).toMatchObject({ readings: [], drops: ['out-of-band'] });
});
