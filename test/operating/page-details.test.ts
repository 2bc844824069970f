// What is easily lost on small or dense screens, in long reports and after edits, in real Chromium.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { defineSite, type Result } from '@fringewatch/contracts';
import { loadSite } from '@fringewatch/formats';
import type { Page } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { doubted, frameOf, resultOf, starSite, THREE_WAVES, wave } from '../support/made-up-results.ts';
import { startProduct } from '../support/product.ts';
import { testFolder } from '../support/runtime.ts';
import { painted, recordPainting } from '../support/screens.ts';
import { lasting, now, serve, writeReport } from '../support/served-page.ts';
import { SPIRAL_SITE } from '../support/spiral.ts';
import { state, visit } from '../support/visit.ts';
import { eventually, jsonLines } from './harness.ts';

const site = starSite();
const SIX_WAVES = [...THREE_WAVES, wave(160, 50, -72), wave(200, 30, -73), wave(330, 60, -74)];

/** A minute of six paths with Doppler shifts, which ends in two changes at once. */
function busyMinute(): Result[] {
  return Array.from({ length: 60 }, (_, seq) => {
    const frame = frameOf(site, seq, SIX_WAVES, Date.now() - 1000 * (60 - seq));
    frame.estimate.reference = 1;
    for (const [index, path] of frame.estimate.components.entries())
      Object.assign(path, { dopplerHz: -0.125 * index, sigma: { ...path.sigma, dopplerHz: 0.007 } });
    if (seq < 59) return lasting(frame);
    const message =
      'New path from 330°, 60° up, 14 dB below the direct path, and more words than a headline has room for';
    return lasting(frame, { type: 'appeared', track: 6, message }, { type: 'level', track: 2, message: 'Path 2 rose' });
  });
}

/** The texts among `selector` that reach beyond the window or beyond an ancestor that clips them. */
const clipped = (page: Page, selector: string) =>
  page.locator(selector).evaluateAll((all) =>
    all.flatMap((element) => {
      const own = element.getBoundingClientRect();
      let isCut = own.left < 0 || own.right > innerWidth || own.width === 0;
      for (let box = element.parentElement; box; box = box.parentElement) {
        const { left, right, bottom } = box.getBoundingClientRect();
        if (getComputedStyle(box).overflowX !== 'visible')
          isCut ||= own.left < left - 1 || own.right > right + 1 || own.bottom > bottom + 1;
      }
      return isCut ? element.textContent : [];
    }),
  );

it.each([
  [360, 3],
  [390, 2],
  [1280, 1],
])(
  'at %i px and a pixel ratio of %i, every label, path, sigma and headline can be read',
  async (width, deviceScaleFactor) => {
    const { url, feed } = await serve([site]);
    await feed(...busyMinute());
    const page = await visit(url, { viewport: { width, height: 720 }, deviceScaleFactor }, recordPainting);
    await eventually(() => page.locator('.news').allInnerTexts()).toEqual([
      expect.stringMatching(/#6 appeared[^]*\d\d:\d\d:\d\d$/),
      expect.stringMatching(/#2 level[^]*\d\d:\d\d:\d\d$/),
    ]);
    expect(await clipped(page, '.news .when')).toEqual([]);

    await eventually(async () => (await painted(page)).filter((marks) => marks.length > 0).length).toBe(7);
    for (const marks of await painted(page)) {
      const texts = marks.filter(({ name }) => name === 'fillText');
      expect(
        Math.min(...texts.map(({ font }) => Number(/([\d.]+)px/.exec(font)![1]))) / deviceScaleFactor,
      ).toBeGreaterThanOrEqual(10);
      expect(
        new Set(texts.filter(({ textAlign }) => textAlign === 'right').map(({ args }) => args[0])).size,
      ).toBeGreaterThanOrEqual(2);
    }

    expect(
      (await painted(page)).at(-1)!.filter(({ args }) => /^\d\d:\d\d/.test(args[0])).length,
    ).toBeGreaterThanOrEqual(2);

    await page.getByRole('group', { name: 'Charts' }).press('End');
    await page.locator('.readout').getByText('#6 −74').waitFor();
    expect(await clipped(page, '.readout > span')).toEqual([]);

    expect(await page.getByRole('row', { name: '#1' }).innerText()).toMatch(/\+4\.4[^]*±0\.007/);
    expect(await page.locator('.path').allTextContents()).toContain('#1 +4 dB');
    const hint = page.locator('.directions').getByText('Scroll the table sideways');
    expect(await hint.isVisible()).toBe((await clipped(page, '.path-table td')).length > 0);
    if (width === 1280) expect(await hint.isVisible()).toBe(false);
    const gaps = await page.locator('.path-table tr').evaluateAll((rows) =>
      rows.flatMap((row) => {
        const inks = [...row.children].map((cell) => {
          const range = new Range();
          range.selectNodeContents(cell);
          return range.getBoundingClientRect();
        });
        return inks.slice(1).map(({ left }, index) => left - inks[index].right);
      }),
    );
    expect(Math.min(...gaps)).toBeGreaterThan(6);
    expect(await page.evaluate(() => document.body.scrollWidth)).toBe(width);
  },
);

it('keeps a silence red after readings resume, and is not green for readings from the future', async () => {
  const { url, feed } = await serve([site]);
  const ago = (seconds: number, seq: number) => frameOf(site, seq, undefined, Date.now() - 1000 * seconds);
  const silent = resultOf(ago(140, 0), { type: 'silent', message: 'No readings' });
  await feed(...[202, 201, 200].map((seconds, seq) => lasting(ago(seconds, seq))), { ...silent, frame: undefined });
  await feed(lasting(ago(2, 3), { type: 'resumed', message: 'Readings again' }), lasting(ago(1, 4)));
  const page = await visit(url, {}, recordPainting);
  await state(page, 'Live');
  const red = await page.evaluate(() => getComputedStyle(document.body).getPropertyValue('--bad').trim());
  const { width } = (await page.locator('.u-over').first().boundingBox())!;
  const redShare = async () =>
    (await painted(page))[0]
      ?.filter(({ name, fillStyle }) => name === 'fillRect' && red.includes(fillStyle))
      .map(({ args }) => args[2] / width);
  await eventually(redShare).toEqual([expect.closeTo(198 / 201, 1)]);

  await feed(lasting(ago(-3600, 5)));
  await state(page, 'Clock ahead');
});

it('draws a sweep from before an edit on the array as it was', async () => {
  const first = await serve([site]);
  await first.feed(lasting(now(site)));
  await eventually(async () => (await (await fetch(`${first.url}api/v1/sites/mesa`)).json()).estimate).not.toBeNull();
  await first.stop();
  const edited = starSite('mesa', { lines: undefined, ports: site.ports.slice(0, 84) });
  const { url, feed } = await serve([edited], first.dataDir);
  const page = await visit(url);
  await page.getByText('from before the site file was edited').waitFor();
  expect(await page.locator('main').innerText()).toContain('96 of 96 ports');
  await feed(lasting(now(edited, undefined, 1)));
  await page.getByText('84 of 84 ports').waitFor();
  await page.goto(`${url}#mesa?at=${new Date().toISOString()}`);
  await eventually(() => page.locator('.compared .fit').allInnerTexts()).toEqual(
    ['96 of 96', '84 of 84'].map((text) => expect.stringContaining(text)),
  );
});

it.each(['star', 'chamber'])('opens the example %s as a recording, and not as old data', async (example) => {
  const anyPort = ['--http', '127.0.0.1:0', '--mqtt-listen', '127.0.0.1:0', '--workers', '1'];
  const product = startProduct(['run', `examples/${example}/site.yaml`, ...anyPort, '--data-dir', testFolder()]);
  onTestFinished(async () => void (await product.kill()));
  const page = await visit(await product.url());
  await state(page, 'Recording');
  expect(await page.locator('body').innerText()).not.toMatch(/days old/);
});

it('opens the history that format 1 left, once', async () => {
  const fixtures = resolve('test/fixtures/format-1/page');
  const unpacked = (name: string) => gunzipSync(readFileSync(join(fixtures, `${name}.gz`)));
  const dataDir = testFolder();
  for (const name of ['history.db', 'history.db-wal']) writeFileSync(join(dataDir, name), unpacked(name));
  const sites = [await loadSite(join(fixtures, 'site.yaml'))];
  await (await serve(sites, dataDir)).stop();
  const { url } = await serve(sites, dataDir);
  for (const [span, released] of Object.entries<any>(JSON.parse(String(unpacked('served.json'))))) {
    const { samples, events, frame } = await (await fetch(`${url}page/sites/mesa?span=${span}`)).json();
    const within = ([at]: number[]) => at >= samples[0][0];
    expect(samples.length, span).toBeGreaterThanOrEqual(10);
    // The last frame was kept whole, so its sample has gained the received level.
    expect(
      samples.map((sample) => sample.slice(0, 4)),
      span,
    ).toEqual([...released.samples, released.openSample].filter(within));
    expect({ events, frame }).toMatchObject({ events: released.events, frame: released.frame });
  }
  const page = await visit(`${url}#mesa/24h`);
  await page.getByRole('log').getByText('New path from 290°').click();
  await page.getByText('The archive holds no sweep of that time').waitFor();
});

it('opens each event’s own sweep in a report of 20,000 sweeps and 287 events', async () => {
  const small = defineSite(SPIRAL_SITE);
  const scenes = [THREE_WAVES.slice(0, 2), THREE_WAVES].map((waves) => frameOf(small, 0, waves));
  const results = Array.from({ length: 20_000 }, (_, seq) => {
    const turn = Math.min(287, Math.floor(seq / 69));
    const scene = scenes[turn % 2];
    const frame = { ...scene, estimate: { ...scene.estimate, seq, time: new Date(1000 * seq).toISOString() } };
    const type = turn % 2 ? 'appeared' : 'vanished';
    return turn > 0 && seq === 69 * turn ? resultOf(frame, { type, track: 3, message: `At ${seq}` }) : resultOf(frame);
  });
  const page = await visit(await writeReport(small, results));
  const rows = page.getByRole('log').getByRole('listitem');
  expect(await rows.count()).toBe(287);
  // Newest first: the 287th down to the 248th.
  const opened = await rows.evaluateAll((all) =>
    all.slice(0, 40).map((row) => {
      row.querySelector('button')!.click();
      return [
        document.querySelector('.position')!.textContent.split(' ')[1],
        document.querySelectorAll('.mark').length,
      ].join();
    }),
  );
  expect(opened).toEqual(opened.map((_, back) => `${69 * (287 - back)},${back % 2 ? 2 : 3}`));
});

it('gives both changes of one sweep a headline in a report, also beside a doubt', async () => {
  const events = [
    { type: 'appeared', track: 3, message: 'Came' },
    { type: 'moved', track: 2, message: 'Turned' },
  ] as const;
  const page = await visit(await writeReport(site, [resultOf(doubted(frameOf(site, 0)), ...events)]));
  expect(await page.locator('.fit').innerText()).toMatch(/more than noise[^]*Came[^]*Turned/);
});

it('shows excess paths, reflectors, modes, heights and the worst fade', async () => {
  const frame = frameOf(site, 0);
  const [first, second] = frame.estimate.components;
  Object.assign(first, { excessPathM: 0, mode: '1F', virtualHeightM: 300_000, assumed: ['virtualHeightM'] });
  Object.assign(second, { excessPathM: 41.26, reflector: { eastM: -120.2, northM: 40, upM: 12 } });
  Object.assign(second.sigma, { excessPathM: 0.4, reflector: { eastM: 2.2, northM: 1, upM: 0.3 } });
  frame.estimate.fade = { depthDb: 18.6, sigma: {} };
  const page = await visit(await writeReport(site, [resultOf(frame)]));
  expect(await page.getByRole('row', { name: '#1' }).innerText()).toMatch(/1F[^]*12\.0\s+0\.0\s+300\s+given/);
  expect(await page.getByRole('row', { name: '#2' }).innerText()).toMatch(/41\.3\s+±0\.4/);
  await page
    .getByText('#2 would lie 120 ±3 m west, 40 ±1 m north, 12 ±1 m up. Together these paths can fade by 19 dB')
    .waitFor();
});

it('reports what `solve` printed when a reflection overtakes the direct path', async () => {
  const folder = testFolder();
  const [sitePath, readings, report] = ['site.json', 'sweeps.csv', 'report.html'].map((name) => join(folder, name));
  writeFileSync(sitePath, JSON.stringify(SPIRAL_SITE));
  const waves = ['40,12,-60', '75,35,-66,until=40', '75,35,-57,from=40', '290,20,-69'].flatMap((text) => [
    '--wave',
    text,
  ]);
  writeFileSync(
    readings,
    (await startProduct(['simulate', sitePath, ...waves, '--sweeps', '80', '--snr-db', '35']).exited).stdout,
  );
  const printed = jsonLines(
    (await startProduct(['solve', sitePath, readings, '--format', 'json', '--report', report]).exited).stdout,
  );
  const count = (status: string) => printed.filter((estimate) => estimate.status === status).length;
  const page = await visit(pathToFileURL(report).href);
  expect(await page.getByRole('banner').innerText()).toContain(
    `80 sweeps: ${count('ok')} good, ${count('doubtful')} doubtful`,
  );
  const shown = JSON.parse((await page.locator('#data').textContent())!).frames.map(({ frame }: any) => frame.estimate);
  expect(shown).toMatchObject(printed.map(({ status, components }) => ({ status, components })));
});
