// The live page and the report in real Chromium: fed made-up results where a case must be stated exactly, and then
// through the built command.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { EVENT_TYPES, type Result } from '@fringewatch/contracts';
import type { Page } from 'playwright-core';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import {
  componentsOf,
  doubted,
  frameOf,
  resultOf,
  starSite,
  THREE_WAVES,
  wave,
  withoutBearings,
} from './support/made-up-results.ts';
import { startProduct } from './support/product.ts';
import { PATIENTLY } from './support/runtime.ts';
import { createReport, lasting, now, serve, showing, writeReport } from './support/served-page.ts';
import { freePort } from './support/servers/index.ts';
import { region, state, visit } from './support/visit.ts';

const MARKUP = '</script><b id="bold">&amp;';
const folder = mkdtempSync(join(tmpdir(), 'fringewatch-page-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Each mark's place from the middle of the sky, in radii, with y up. */
const skyMarks = (page: Page, selector = '.mark') =>
  page.evaluate((selector) => {
    const number = (element: Element, name: string) => Number(element.getAttribute(name));
    const disc = document.querySelector('.disc')!;
    return [...document.querySelectorAll(selector)].reverse().map((mark) => ({
      x: (number(mark, 'cx') - number(disc, 'cx')) / number(disc, 'r'),
      y: (number(disc, 'cy') - number(mark, 'cy')) / number(disc, 'r'),
      hollow: getComputedStyle(mark).fill === 'none',
    }));
  }, selector);
const markAt = (x: number, y: number, hollow = false) => ({ x: expect.closeTo(x), y: expect.closeTo(y), hollow });

describe('the live page', () => {
  const site = starSite();

  it('draws north up and east to the right, and a mirror candidate as no more than that', async () => {
    const waves = [wave(0, 45, -60), wave(90, 60, -66)];
    const { page, feed } = await showing(site, now(site, waves));
    expect(await skyMarks(page)).toEqual([markAt(0, 0.5), markAt(1 / 3, 0)]);
    expect(await page.getByRole('row', { name: '#2' }).innerText()).toMatch(
      /−66.0\s+±0.03\s+−6.0\s+90.0\s+±0.4\s+60.0\s+±1.5/,
    );
    expect(await page.getByRole('img', { name: /^Line .: measured power against fitted, 0\.\d+ dB rms/ }).count()).toBe(
      3,
    );

    const open = now(site, waves, 1);
    open.estimate.directions = 'ambiguous';
    open.estimate.alternatives = [componentsOf([waves[0], wave(270, 0, -66)])];
    await feed(lasting(open));
    await page.getByRole('row', { name: /or #2 at 270.0/ }).waitFor();
    expect(await skyMarks(page)).toEqual([markAt(0, 0.5), markAt(1 / 3, 0, true), markAt(-1, 0, true)]);

    await feed(lasting(doubted(now(site, waves, 2), 'Too few ports for this many paths')));
    await page.getByText('Too few ports for this many paths').waitFor();
    expect((await skyMarks(page)).map(({ hollow }) => hollow)).toEqual([true, true]);
  });

  it('marks the latest change, what the site file gives, and holds still through a doubt', async () => {
    const known = starSite('known', { alerts: { paths: [{ name: '<b>ridge', azimuthDeg: 75, elevationDeg: 35 }] } });
    const { page, feed } = await showing(known, now(known));
    expect(await page.getByRole('row', { name: '#1' }).innerText()).toMatch(/40.0\s+given\s+12.0\s+given/);
    expect(await page.locator('.landmark').textContent()).toBe('<b>ridge');

    await feed(lasting(now(known, undefined, 1), { type: 'appeared', track: 3, message: 'New path' }));
    await page.locator('.news').getByText('New path').waitFor();
    expect(await page.locator('.path:has(.changed)').getAttribute('data-track')).toBe('3');

    const gone = lasting(now(known, THREE_WAVES.slice(0, 2), 2), { type: 'vanished', track: 3, message: 'Gone' });
    gone.events[0].event.before = { relativeDb: -11, du: -1.5, dv: -0.4, azimuthDeg: 270, elevationDeg: 45 };
    await feed(gone);
    await page.getByText('#3 gone').waitFor();
    expect(await skyMarks(page, '.ghost')).toEqual([markAt(-0.5, 0, true)]);

    const placeOfHistory = () => region(page, 'History').boundingBox();
    const before = await placeOfHistory();
    await feed(lasting(doubted(now(known, undefined, 3), 'A long reason. '.repeat(40))));
    await page.locator('.reasons').waitFor();
    expect(await placeOfHistory()).toEqual(before);
  });

  it('shows a lost signal with its level, and leads from its alert to what to check', async () => {
    const { page, feed } = await showing(site, now(site));
    const lost = { ...doubted(now(site, [wave(40, 12, -104)], 1), 'No signal'), signal: 'lost' as const };
    await feed(lasting(lost, { type: 'signal-lost', message: 'The signal has gone' }));
    await state(page, 'Signal lost');
    expect(await page.locator('.fit').innerText()).toMatch(/Signal lost −104 dBm received/);
    expect(await region(page, 'History').innerText()).toContain('Received dBm');

    await region(page, 'Alerts').getByRole('link', { name: 'What to check' }).click();
    expect(await page.locator('h2:target + p').innerText()).toContain('sunk into the noise');
    const entries = await page.locator('h2').evaluateAll((all) => all.map(({ id }) => id));
    expect(entries.sort()).toEqual(EVENT_TYPES.toSorted());
  });

  it('shows no bearing where the data fixes none', async () => {
    const ports = Array.from({ length: 20 }, (_, n) => ({
      id: `p${n}`,
      x: 4 * n * Math.cos(2.4 * n),
      y: 4 * n * Math.sin(2.4 * n),
    }));
    const scattered = starSite('scattered', { ports, lines: undefined, anchor: undefined });
    const line = starSite('line', { lines: [{ id: 'a', from: [0, 0], step: [7, 0], count: 20 }], anchor: undefined });
    const mast = starSite('mast', {
      lines: [{ id: 'a', from: [0, 0, 1], step: [0, 0, 7], count: 20 }],
      anchor: { kind: 'ground' },
    });
    const [onLine, onMast] = [withoutBearings(now(line)), now(mast, [wave(0, 12, -60), wave(0, -12, -63)])];
    for (const path of [onLine, onMast].flatMap(({ estimate }) => estimate.components))
      [path.dv, path.azimuthDeg] = [null, null];
    const { url, feed } = await serve([scattered, line, mast]);
    await feed(...[withoutBearings(now(scattered)), onLine, onMast].map((frame) => lasting(frame)));

    const page = await visit(url);
    for (const [id, view, chart] of [
      ['scattered', 'Offsets between paths', 'Measured less fitted'],
      ['line', 'Offsets along the line', 'Line a'],
      ['mast', 'Elevation', 'Line a'],
    ]) {
      await page.goto(`${url}#${id}`);
      await region(page, view).getByRole('row', { name: '#2' }).waitFor();
      expect(await page.locator('main').innerText()).not.toMatch(/Azimuth|Sky/);
      await page.getByRole('img', { name: chart }).waitFor();
    }
  });

  it('keeps users’ text as text, secrets to itself, and takes no writes', async () => {
    const ports = site.ports.map(({ x, y }, index) => ({ id: `p${index}`, x, y }));
    const named = starSite('named', { ports, lines: undefined, webhooks: [{ url: 'http://127.0.0.1/s3cret' }] });
    named.ports[0].id = MARKUP;
    const frame = now(named);
    frame.ports.states[0] = 'fault';
    const { page, url, feed } = await showing(named, frame);
    await feed(lasting(doubted(frame, MARKUP), { type: 'port-fault', message: `Port ${MARKUP} lies` }));
    await page.getByRole('log').getByText(`Port ${MARKUP} lies`).waitFor();
    expect(await region(page, 'Ports').innerText()).toContain(`faulty: ${MARKUP}`);
    expect(await page.locator('#bold').count()).toBe(0);

    expect((await fetch(url)).headers.get('content-security-policy')).toMatch(
      /^default-src 'none'; script-src 'self';/,
    );
    expect(await (await fetch(`${url}page/sites/named`)).text()).not.toContain('s3cret');
    expect((await fetch(`${url}page/sites/named`, { method: 'POST' })).ok).toBe(false);
    expect((await fetch(`${url}page/sites/other`)).status).toBe(404);
  });

  it('says when data is stale or the link is down, and has its history after a restart', async () => {
    const port = await freePort();
    const first = await serve([site], undefined, port);
    const earlier = [5, 4, 3].map((ago, seq) => lasting(frameOf(site, seq, undefined, Date.now() - 1000 * ago)));
    await first.feed(...earlier, lasting(now(site, undefined, 3), { type: 'appeared', track: 3, message: 'New path' }));
    const page = await visit(first.url);
    await state(page, 'Changed');

    first.context.health.probe('influx', 'ready', () => 'refused');
    await first.feed({ ...resultOf(now(site, undefined, 4)), silentAfterSeconds: 0.01 });
    await page.getByText(/No sweep for \d+ s.*Not working: influx/).waitFor();
    await state(page, 'Stale');
    expect(await region(page, 'Sky').evaluate((sky) => getComputedStyle(sky).filter)).toBe('grayscale(1)');

    await first.stop();
    await state(page, 'Link down');
    const second = await serve([site], first.dataDir, port);
    await state(page, 'Stale');
    expect(await page.getByRole('log').getByText('New path').count()).toBe(1);
    expect((await (await fetch(`${second.url}page/sites/mesa`)).json()).samples.length).toBeGreaterThanOrEqual(3);
    await second.feed(lasting(now(site, undefined, 5)));
    await state(page, 'Changed');
    expect(await region(page, 'Sky').evaluate((sky) => getComputedStyle(sky).filter)).toBe('none');
  });

  it('puts the site that needs attention first, and works by keyboard', async () => {
    const sites = ['alpha', 'beta', 'gamma'].map((id) => starSite(id));
    const frames = sites.map((site) => now(site));
    frames[2].ports.states[3] = 'fault';
    const { url, feed } = await serve(sites);
    await feed(...frames.map((frame) => lasting(frame)));
    const page = await visit(url);
    await state(page, '1 needs attention');
    expect(await page.getByRole('listitem').first().innerText()).toMatch(/gamma\s+Fault\s+Port a3 is faulty/);

    for (const key of ['Tab', 'Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
    await page.getByRole('heading', { level: 1, name: 'gamma' }).waitFor();
    const map = page.getByRole('group', { name: 'Map of the ports' });
    for (let presses = 0; presses < 4; presses++) await map.press('ArrowRight');
    expect(await region(page, 'Ports').innerText()).toMatch(/a3: −\d+\.\d dBm, fitted −\d+\.\d, faulty/);
    await page.getByRole('group', { name: 'Charts' }).press('End');
    await region(page, 'History').getByText('#2 −64.4').waitFor();
    await page.getByLabel('Span of the history').press('ArrowDown');
    await page.waitForResponse(/span=1h/);
    expect(page.url()).toMatch(/#gamma\/1h$/);
    await page.getByRole('button', { name: 'Pause' }).press('Enter');
    await state(page, 'Paused');
    await page.getByRole('link', { name: 'All sites' }).press('Enter');
    await state(page, '1 needs attention');
  });

  it('fits a phone and a wall, in either theme', async () => {
    const { page } = await showing(site, now(site), { viewport: { width: 360, height: 740 }, colorScheme: 'dark' });
    const overflow = () =>
      page.evaluate(() => [document.body.scrollWidth - innerWidth, document.body.scrollHeight - innerHeight]);
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    expect((await overflow())[0]).toBe(0);
    expect(await background()).toBe('rgb(12, 16, 22)');
    await page.setViewportSize({ width: 1920, height: 1080 });
    await expect.poll(overflow, PATIENTLY).toEqual([0, 0]);
    await page.getByLabel('Theme').selectOption('light');
    await page.reload();
    expect(await background()).toBe('rgb(238, 241, 245)');
  });
});

describe('the demo', () => {
  it('shows a new path appear with its alert', async () => {
    const anyPort = ['--http', '127.0.0.1:0', '--mqtt-listen', '127.0.0.1:0'];
    const demo = startProduct(['demo', ...anyPort, '--data-dir', join(folder, 'demo'), '--log-level', 'info']);
    onTestFinished(async () => void (await demo.kill()));
    const page = await visit(await demo.url());
    await page
      .getByRole('log')
      .getByText(/^New path from/)
      .first()
      .waitFor();
    await page.locator('.path .changed').waitFor();
  });
});

describe('the report', () => {
  const site = starSite();

  const reportOf = async (results: Result[]) => visit(await writeReport(site, results, MARKUP));

  it('steps through frames without times, and goes to an event', async () => {
    const results = [60, 90, 120, 150].map((azimuthDeg, seq) => {
      const frame = frameOf(site, seq, [wave(0, 45, -60), wave(azimuthDeg, 30, -66)]);
      frame.estimate.time = null;
      return seq === 3 ? resultOf(frame, { type: 'moved', track: 2, message: MARKUP }) : resultOf(frame);
    });
    const page = await reportOf(results);
    const row = () => page.getByRole('row', { name: '#2' }).innerText();
    expect(await page.getByRole('banner').innerText()).toContain(MARKUP);
    expect(await row()).toContain('60.0');
    await page.getByRole('slider').press('ArrowRight');
    expect(await row()).toContain('90.0');
    await page.getByRole('button', { name: 'Next' }).click();
    expect(await row()).toContain('120.0');
    await page.getByRole('log').getByRole('button', { name: 'sweep 3' }).click();
    expect(await row()).toContain('150.0');
    expect(await page.locator('#bold').count()).toBe(0);
  });

  it('is written by `solve --report`, with the recording’s paths and events', async () => {
    const [sitePath, readings, report] = ['site.json', 'sweeps.csv', 'solved.html'].map((name) => join(folder, name));
    writeFileSync(sitePath, JSON.stringify({ site: 'mesa', wavelengthM: 30, ports: site.ports, anchor: site.anchor }));
    const waves = ['--wave', '40,12,-60', '--wave', '115,20,-69,from=25', '--sweeps', '30', '--snr-db', '40'];
    writeFileSync(readings, (await startProduct(['simulate', sitePath, ...waves]).exited).stdout);
    expect(await startProduct(['solve', sitePath, readings, '--report', report]).exited).toMatchObject({ code: 0 });

    const page = await visit(pathToFileURL(report).href);
    expect(await skyMarks(page)).toHaveLength(1);
    await page.getByRole('listitem').filter({ hasText: 'New path from 115°' }).getByRole('button').click();
    const [radius, azimuth] = [70 / 90, (115 * Math.PI) / 180];
    const { x, y } = (await skyMarks(page))[1];
    expect(Math.hypot(x - radius * Math.sin(azimuth), y - radius * Math.cos(azimuth))).toBeLessThan(0.02);
  });

  it.each([
    ['height-gain', 'Elevation', /Ground reflection: 0\.\d\d/],
    ['hf-switch', 'Sky', /Doppler Hz[^]*Height km[^]*given[^]*Doppler Hz/],
    ['tower', 'Sky', /250\.\d ±[\d.]+\s+−1[34]\.\d/],
    ['wideband-link', 'Plan of the link', /Excess m[^]*transmitter[^]*A second antenna 0\.0\d+ m away/],
    ['microwave-link', 'Sky', /5 sweeps a frame[^]*Frame 0/],
  ])('shows the example %s as its kind of site needs', async (example, view, words) => {
    const report = join(folder, `${example}.html`);
    const inputs = ['site.yaml', 'readings.csv'].map((name) => join('examples', example, name));
    expect(await startProduct(['solve', ...inputs, '--report', report]).exited).toMatchObject({ code: 0 });
    const page = await visit(pathToFileURL(report).href);
    await region(page, view)
      .locator(example === 'hf-switch' ? '.candidate .mark' : '.fixed .mark')
      .nth(1)
      .waitFor();
    expect(await page.locator('body').innerText()).toMatch(words);
  });

  it('lists the paper’s spare component, and neither draws nor counts it', async () => {
    const page = await reportOf([resultOf(frameOf(site, 0, [...THREE_WAVES, wave(200, 50, -140)]))]);
    expect(await page.getByRole('row', { name: 'negligible' }).innerText()).toContain('−80.0');
    expect(await skyMarks(page)).toHaveLength(3);
    expect(await page.locator('.fit').innerText()).toContain('3 paths');
  });

  it('shows an unsolved frame, and an empty recording', async () => {
    const frame = doubted(frameOf(site, 0), 'No readings');
    Object.assign(frame.estimate, { status: 'unsolved', components: [], residualDb: null });
    frame.ports.measuredDbm = frame.ports.fittedDbm = site.ports.map(() => null);
    expect(await (await reportOf([resultOf(frame)])).locator('.fit').innerText()).toMatch(/Unsolved[^]*No readings/);
    expect(await (await reportOf([])).getByRole('banner').innerText()).toContain('0 sweeps');
  });

  it('refuses a place that it can’t write, or a file that is no report', async () => {
    const recording = join(folder, 'readings.csv');
    writeFileSync(recording, 'time,a0\n');
    const create = (path: string) => createReport(path, site, recording);
    await expect(create(join(folder, 'absent', 'a.html'))).rejects.toThrow('its folder does not exist');
    await expect(create(folder)).rejects.toThrow('it is a folder');
    await expect(create(recording)).rejects.toThrow('would replace a file');
  });
});
