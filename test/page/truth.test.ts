// The page and the reports show only what the estimates say, in real Chromium.
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Page } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { eventually, jsonLines } from '../operating/harness.ts';
import { doubted, frameOf, resultOf, starSite, THREE_WAVES, wave } from '../support/made-up-results.ts';
import { startProduct } from '../support/product.ts';
import { testFolder } from '../support/runtime.ts';
import { accessibilityFaults, overlapping, painted, recordPainting, SIZES } from '../support/screens.ts';
import { lasting, now, serve, showing, writeReport } from '../support/served-page.ts';
import { region, state, visit } from '../support/visit.ts';

const site = starSite();
const numbersOf = (page: Page, selector: string, ...names: string[]) =>
  page
    .locator(selector)
    .evaluateAll((all, names) => all.map((element) => names.map((name) => Number(element.getAttribute(name)))), names);

async function towerReport(...flags: string[]) {
  const report = join(testFolder(), 'tower.html');
  const inputs = ['site.yaml', 'readings.csv'].map((name) => `examples/tower/${name}`);
  const [first] = jsonLines(
    (await startProduct(['solve', ...inputs, ...flags, '--format', 'json', '--report', report]).exited).stdout,
  );
  return { first, page: await visit(pathToFileURL(report).href) };
}

it.each(['--learn', '--no-learn'])('draws the fit that `solve %s` printed', async (flag) => {
  const { first, page } = await towerReport(flag);
  const name = await page.getByRole('img', { name: /^All ports/ }).getAttribute('aria-label');
  expect(Number(/([\d.]+) dB rms/.exec(name!)![1])).toBeLessThan(2 * first.residualDb);
  const { samples } = JSON.parse((await page.locator('#data').textContent())!);
  expect([samples[0][2], samples[0][3].length]).toEqual([expect.closeTo(first.residualDb, 2), first.components.length]);
});

it('draws a path from below the horizon outside it', async () => {
  const { first, page } = await towerReport('--no-learn');
  const [[x, y, horizon]] = await numbersOf(page, '.disc', 'cx', 'cy', 'r');
  const low = first.components.find(({ elevationDeg }: any) => elevationDeg < -10);
  const radii = (await numbersOf(page, '.directions .mark', 'cx', 'cy')).map(
    ([cx, cy]) => Math.hypot(cx - x, cy - y) / horizon,
  );
  expect(Math.max(...radii)).toBeCloseTo((90 - low.elevationDeg) / 90, 2);
  expect(await accessibilityFaults(page, 'tower')).toEqual([]);
});

it('lays a solid array’s ports on the standing wave by their heights too', async () => {
  const ports = Array.from({ length: 30 }, (_, n) => ({
    id: `p${n}`,
    x: 20 * Math.cos(2.4 * n),
    y: 20 * Math.sin(2.4 * n),
    z: 3 * n,
  }));
  const solid = starSite('solid', { ports, lines: undefined });
  const frame = frameOf(solid, 0, [wave(40, 20, -60), wave(40, -20, -66)]);
  frame.estimate.components[1].dw = -2 * Math.sin(Math.PI / 9);
  const page = await visit(await writeReport(solid, [resultOf(frame)]));
  const chart = page.getByRole('img', { name: /^All ports/ });
  const misses = await chart.evaluate((picture) => {
    const curve = [...picture.querySelector('polyline')!.points];
    return [...picture.querySelectorAll<SVGLineElement>('line.fitted')].map(({ x1, x2, y1 }) =>
      Math.min(
        ...curve.map(({ x, y }) => Math.hypot(x - (x1.baseVal.value + x2.baseVal.value) / 2, y - y1.baseVal.value)),
      ),
    );
  });
  expect([misses.length, Math.max(...misses) < 3]).toEqual([30, true]);
});

it('is not green while every sweep is doubtful, and counts a faulty port alike in both places', async () => {
  const frame = now(site);
  const { page, feed } = await showing(site, frame);
  await feed(...[1, 2, 3].map((seq) => lasting(doubted(now(site, undefined, seq)))));
  await state(page, 'Doubtful');
  frame.ports.states[3] = 'fault';
  await feed(lasting({ ...now(site, undefined, 4), ports: frame.ports }));
  await page.getByText('95 of 96 healthy').waitFor();
  expect(await page.locator('.fit').innerText()).toContain('96 of 96 ports used, 1 of them faulty');
});

it.each(SIZES)('keeps labels apart on %s, and greys the plan legibly when it is stale', async (_, size) => {
  const link = starSite('link', { anchor: { kind: 'strongest', azimuthDeg: 40, elevationDeg: 12, rangeM: 4000 } });
  const waves = [THREE_WAVES[0], ...[100, 104, 108, 112, 116].map((azimuthDeg) => wave(azimuthDeg, 20, -70))];
  const results = Array.from({ length: 40 }, (_, seq) => {
    const frame = frameOf(link, seq, waves.slice(0, seq < 20 || seq === 39 ? 6 : 3), Date.now() - 1000 * (40 - seq));
    for (const [index, path] of frame.estimate.components.entries()) {
      if (index > 0) path.reflector = { eastM: 60 + index, northM: -10 - 2 * index, upM: 5 };
      if (seq === 39 && index > 2) path.track! += 3;
    }
    return { ...resultOf(frame), silentAfterSeconds: 0.01 };
  });
  const { url, feed } = await serve([link]);
  await feed(...results);
  const page = await visit(url, size, recordPainting);
  await state(page, 'Stale');
  const plan = region(page, 'Plan of the link');
  await plan.getByText('#9').first().waitFor();
  expect(await overlapping(plan.locator('svg svg text'))).toEqual([]);
  expect(await plan.evaluate((element) => getComputedStyle(element).filter)).toBe('grayscale(1)');
  for (const marks of await painted(page)) {
    const names = marks.filter(({ args }) => /^#/.test(args[0])).map(({ args }) => args);
    const clashes = names.filter((a, index) =>
      names.slice(index + 1).some((b) => Math.abs(a[1] - b[1]) < 16 && Math.abs(a[2] - b[2]) < 10),
    );
    expect(clashes).toEqual([]);
  }
  await plan.scrollIntoViewIfNeeded();
  expect(await accessibilityFaults(page, 'stale')).toEqual([]);
});

it('says that a recording has ended, and raises no alert for it', async () => {
  const folder = testFolder();
  const sitePath = join(folder, 'site.json');
  const ports = site.ports.slice(0, 12);
  const sources = [{ kind: 'file', path: resolve(folder, 'readings.csv') }];
  writeFileSync(
    sitePath,
    JSON.stringify({ site: 'saved', wavelengthM: 30, ports, sources, alerts: { silentSeconds: 2 } }),
  );
  writeFileSync(
    sources[0].path,
    (await startProduct(['simulate', sitePath, '--wave', '40,12,-60', '--sweeps', '3']).exited).stdout,
  );
  const product = startProduct([
    'run',
    sitePath,
    '--http',
    '127.0.0.1:0',
    '--mqtt-listen',
    '127.0.0.1:0',
    '--workers',
    '1',
    '--data-dir',
    folder,
  ]);
  onTestFinished(async () => void (await product.kill()));
  const page = await visit(await product.url());
  await page.getByText(/The recording has ended.*received ([7-9]|\d\d+) s ago/).waitFor();
  await state(page, 'Recording');
  await region(page, 'Alerts').getByText('None is open').waitFor();
});

it('plots the measured heights of sky waves with their sigmas, on the page and in a report', async () => {
  const results = Array.from({ length: 30 }, (_, seq) => {
    const frame = frameOf(site, seq, undefined, Date.now() - 1000 * (30 - seq));
    const [first, second] = frame.estimate.components;
    Object.assign(first, { mode: '1F', virtualHeightM: 300_000, assumed: ['virtualHeightM'] });
    Object.assign(second, { mode: '2F', virtualHeightM: 250_000 + 1000 * seq, sigma: { virtualHeightM: 6000 } });
    return lasting(frame);
  });
  const { url, feed } = await serve([site]);
  await feed(...results);
  for (const address of [url, await writeReport(site, results)]) {
    const page = await visit(address, {}, recordPainting);
    const strip = page.locator('.strip', { hasText: 'Virtual height km' });
    const bars = () =>
      strip
        .locator('canvas')
        .evaluate((canvas: any) => canvas.painted.filter(({ name }: any) => name === 'fillRect').length);
    await eventually(bars).toBe(30);
    await page.getByRole('group', { name: 'Charts' }).press('End');
    await eventually(() => strip.locator('.readout').innerText()).toBe('#2 279 ±6');
    expect(await accessibilityFaults(page, 'heights')).toEqual([]);
  }
});
