import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { makeWorkplace, shell } from './support/shell.ts';

const folder = makeWorkplace();
afterAll(() => rmSync(folder, { recursive: true }));
const run = (script: string) => shell(folder, script);
const site = readFileSync('examples/star/site.yaml', 'utf8');
writeFileSync(join(folder, 'site.yaml'), `${site}\ncalibration: offsets.csv\n`);

/** Simulated readings, as detectors with offsets of about 1 dB would give them. */
async function record(name: string, waves: string) {
  const { stdout } = await run(`fringewatch simulate examples/star/site.yaml ${waves} --snr-db 40 --sweeps 40`);
  const [header, ...rows] = stdout
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const [port, power] = ['port', 'power_dbm'].map((column) => header.indexOf(column));
  const ids = [...new Set(rows.map((row) => row[port]))];
  const spoilt = rows.map((row) =>
    row.with(power, `${Number(row[power]) + 1.4 * Math.sin(ids.indexOf(row[port]) ** 3)}`),
  );
  writeFileSync(join(folder, name), `${[header, ...spoilt].join('\n')}\n`);
}

test('offsets from traffic, written over the file that the site names, bring out a path 28 dB down', async () => {
  await record('traffic.csv', '--wave 40,12,-60 --wave 115,35,-66,doppler=0.13 --wave 250,20,-88,doppler=0.29');
  const countsOf = async (sitePath: string) => {
    const { stdout } = await run(`fringewatch solve ${sitePath} traffic.csv --no-learn --format json`);
    return stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).components.length);
  };
  expect(await countsOf('examples/star/site.yaml')).not.toContain(3);
  expect(await run('fringewatch calibrate site.yaml traffic.csv > offsets.csv')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^[^\n]*can't tell the offsets from a steady reflection[^\n]*\n$/),
  });
  expect(readFileSync(join(folder, 'offsets.csv'), 'utf8')).toMatch(/^port,offset_db,sigma_db\n\w+,-?[\d.]+,0\.0\d+\n/);
  expect((await countsOf('site.yaml')).filter((count) => count === 3).length).toBeGreaterThan(37);
});

test('one steady source is refused as traffic, and serves as a reference', async () => {
  await record('beacon.csv', '--wave 40,12,-60');
  const refused = await run('fringewatch calibrate site.yaml beacon.csv');
  expect(refused).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(/^error: beacon.csv: .*--reference\.\n$/),
  });
  const { stdout } = await run('fringewatch calibrate site.yaml beacon.csv --reference');
  const [first, second] = stdout
    .split('\n')
    .slice(1)
    .map((line) => Number(line.split(',')[1]));
  expect(second - first).toBeCloseTo(-1.4 * Math.sin(1), 1);
});
