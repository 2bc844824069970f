// `scan` as a user runs it: on the examples, on a folder of Touchstone files, and its report in a browser.
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { evenly, raster, scanOf, towards } from '../packages/estimation/src/testing/scans.ts';
import { InputError, scan, scanFile } from '../services/cli/src/library.ts';
import { flightTable, railTable, zoneTable } from './examples/scans.ts';
import { launchBrowser } from './support/browser.ts';
import { startProduct } from './support/product.ts';
import { overlapping } from './support/screens.ts';

const folder = mkdtempSync(join(tmpdir(), 'fringewatch-scan-'));
afterAll(() => rmSync(folder, { recursive: true }));

const [ZONE, FLIGHT, RAIL] = ['quiet-zone/zone', 'flight/flight', 'rail/rail'].map((name) => `examples/${name}.csv`);
const run = (...args: string[]) => startProduct(args).exited;

// `npx vitest run test/scan.test.ts -u` writes the tables anew.
it('has examples of the stated waves', async () => {
  await expect(zoneTable()).toMatchFileSnapshot(`../${ZONE}`);
  await expect(flightTable()).toMatchFileSnapshot(`../${FLIGHT}`);
  await expect(railTable()).toMatchFileSnapshot(`../${RAIL}`);
});

it('solves the rail as a spreadsheet saved it', async () => {
  const { estimate } = await scanFile(RAIL, { frequencyHz: 5.8e9 });
  expect(estimate).toMatchObject({
    status: 'ok',
    scan: { readings: 60, strays: [{ levelDb: expect.closeTo(-22, 0), angleDeg: expect.closeTo(25, 0) }] },
  });
});

it('solves the quiet zone, as the library does', async () => {
  const estimate = JSON.parse((await run('scan', ZONE, '--frequency', '10GHz', '--format', 'json')).stdout);
  expect(estimate).toMatchObject({ schema: 1, site: 'zone', status: 'ok', directions: 'absolute' });
  expect(estimate.scan).toMatchObject({
    strays: [
      { levelDb: expect.closeTo(-26, 0.7), angleDeg: expect.closeTo(30.66, 0.7) },
      { levelDb: expect.closeTo(-35, 0.7), angleDeg: expect.closeTo(41.84, 0.7) },
    ],
    zone: { taperDb: expect.closeTo(1, 0.7) },
    rangeM: expect.closeTo(12, 0),
  });
  expect(JSON.parse(JSON.stringify((await scanFile(ZONE, { frequencyHz: 10e9 })).estimate))).toEqual(estimate);
});

it("prints the flight's bearings, and exits with 0 when it doubts the positions", async () => {
  const flags = ['--frequency', '144MHz', '--anchor', '40,0'];
  const { stdout } = await run('scan', FLIGHT, ...flags, '--format', 'csv');
  const [header, ...rows] = stdout
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const column = (name: string) => rows.map((row) => Number(row[header.indexOf(name)]));
  expect(column('azimuth_deg')).toEqual([40, 115, 250].map((degrees) => expect.closeTo(degrees, 0)));
  expect(column('angle_deg').slice(1)).toEqual([75, 150].map((degrees) => expect.closeTo(degrees, -0.7)));
  const doubted = await run('scan', FLIGHT, ...flags, '--position-error', '50cm');
  expect(doubted).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^DOUBTFUL.*\n {2}! The positions err by about 0.5 m/),
  });
});

it('solves a folder of Touchstone files, which solve points to scan', async () => {
  const [places, frequenciesHz] = [raster(33, 1, 0.012), evenly(11, 9.8e9, 10.2e9)];
  const sources = [
    { at: towards(0, 0), levelDb: 0 },
    { at: towards(-0.5, 0), levelDb: -24, excessM: 1.5 },
  ];
  const { powersDbm, phasesDeg } = scanOf({ places, frequenciesHz, sources, hasPhase: true });
  const stops = join(folder, 'stops');
  mkdirSync(stops);
  places.forEach(([x], stop) => {
    const rows = frequenciesHz.map(
      (hz, at) => `${hz / 1e6} -20 0 ${powersDbm[11 * stop + at]} ${phasesDeg![11 * stop + at]} -90 0 -20 0`,
    );
    writeFileSync(join(stops, `x${Math.round(1000 * x)}mm.s2p`), `# MHz S DB R 50\r\n${rows.join('\r\n')}\r\n`);
  });
  expect((await run('scan', stops)).stdout).toMatch(/1 +-24\.0 ±\S+ +30\.0 ±\S+ +-0\.500 ±\S+ +1\.50 ±/);

  const site = 'examples/star/site.yaml';
  for (const args of [[ZONE], [site, ZONE], [site, join(stops, 'x0mm.s2p')], [stops]])
    expect(await run('solve', ...args)).toMatchObject({ code: 2, stderr: expect.stringContaining('fringewatch scan') });
  expect((await run('solve', site, 'examples/tower/ports.csv')).stderr).not.toContain('fringewatch scan');
});

it("refuses the library's bad input", () => {
  const readings = { x: evenly(20, 0, 1), frequenciesHz: 1e9, powersDbm: evenly(20, -50, -51) };
  expect(scan(readings).estimate.scan.zone.taperDb).toBeCloseTo(1, 2);
  expect(() => scan({ ...readings, y: [1] })).toThrow(InputError);
  expect(() => scan({ ...readings, x: readings.x.with(3, NaN) })).toThrow('x[3]');
  expect(() => scan(readings, { rangeM: -1 })).toThrow('rangeM');
});

it('writes a report whose figures can be saved, and in which a name stays text', async () => {
  const [input, report] = [join(folder, '<img src=x>.csv'), join(folder, 'zone.html')];
  copyFileSync(ZONE, input);
  expect((await run('scan', input, '--frequency', '10GHz', '--report', report)).code).toBe(0);
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const errors: string[] = [];
  page.on('pageerror', ({ message }) => errors.push(message));
  page.on('console', (message) => errors.push(message.text()));
  await page.goto(pathToFileURL(report).href);
  expect(await page.locator('h1').textContent()).toBe('<img src=x>.csv');
  expect(await page.locator('.scan-figure h2').allTextContents()).toEqual([
    'Measured field',
    'Fit',
    'What is left',
    'Along the boresight',
  ]);
  expect(await page.locator('tbody tr').count()).toBe(2);
  expect(await overlapping(page.getByRole('img', { name: 'Along the boresight' }).locator('text'))).toEqual([]);

  async function savedAs(name: string): Promise<Buffer> {
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByRole('button', { name }).click()]);
    return readFileSync(await download.path());
  }
  const lines = (await savedAs('Save Measured field as CSV')).toString().trim().split('\n');
  const [, , firstDb] = readFileSync(ZONE, 'utf8').split('\n')[1].split(',');
  expect([lines.length, ...lines.slice(0, 2)]).toEqual([1682, 'x_m,y_m,measured_db', `-0.24,-0.24,${Number(firstDb)}`]);
  expect((await savedAs('Save Along the boresight as SVG')).toString()).toMatch(/^<svg xmlns=.*1: −26\.0 dB/);
  const png = await savedAs('Save Fit as PNG');
  expect([png.toString('latin1', 1, 4), png.readUInt32BE(16)]).toEqual(['PNG', 1560]);
  expect(errors).toEqual([]);
});
