// A period's first page, and both kinds of report on paper, in real Chromium.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { defineSite, type Result } from '@fringewatch/contracts';
import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { eventually } from '../operating/harness.ts';
import { doubted, frameOf, resultOf, START_MS, THREE_WAVES, wave } from '../support/made-up-results.ts';
import { startProduct } from '../support/product.ts';
import { testFolder } from '../support/runtime.ts';
import { accessibilityFaults, PHONE, printed } from '../support/screens.ts';
import { serve, writeReport } from '../support/served-page.ts';
import { SPIRAL_SITE } from '../support/spiral.ts';
import { visit } from '../support/visit.ts';

const site = defineSite(SPIRAL_SITE);
const timeOf = (minute: number) => START_MS + 60_000 * minute;

/**
 * A day, a sweep a minute. A third path comes for a quarter of each hour, and is listed in the noise for three sweeps after
 * it goes. The second moves at 08:00. The signal fades at 10:30 and is lost from 15:30 to 15:40.
 */
function day(): Result[] {
  return Array.from({ length: 1440 }, (_, seq) => {
    const [minute, isLost, gainDb] = [seq % 60, seq >= 930 && seq < 940, seq === 630 ? -9 : 0];
    const third = minute < 18 ? [wave(290, 20, minute < 15 ? -71 : -121, 200)] : [];
    const waves = [wave(40, 12, -60 + gainDb), wave(seq < 480 ? 75 : 135, 35, -66 + gainDb, 70), ...third];
    const frame = frameOf(site, seq, waves, timeOf(seq));
    frame.estimate.receivedDbm = isLost ? -100 : -59 + gainDb;
    if (isLost) return resultOf({ ...doubted(frame), signal: 'lost' });
    const events = [
      minute === 2 && { type: 'appeared' as const, track: 3, message: `New path at sweep ${seq}` },
      minute === 18 && { type: 'vanished' as const, track: 3, message: `Path gone at sweep ${seq}` },
      seq === 483 && { type: 'moved' as const, track: 2, message: 'The path from 75° now comes from 135°' },
    ];
    return resultOf(
      seq === 701 ? doubted(frame, 'One odd sweep') : frame,
      ...events.filter((event) => event !== false),
    );
  });
}

/** How the page stands while it is printed. */
async function onPaper(page: Page) {
  await page.evaluate(() => dispatchEvent(new Event('beforeprint')));
  return page.evaluate(() => {
    const boxes = [...document.querySelectorAll('.plot > :is(svg, .uplot)')]
      .map((picture) => ({ picture, box: picture.getBoundingClientRect() }))
      .filter(({ box }) => box.width > 0);
    const isStretched = ({ picture, box }: (typeof boxes)[number]) => {
      const drawn =
        picture instanceof SVGSVGElement ? picture.viewBox.baseVal : picture.parentElement!.getBoundingClientRect();
      return Math.abs(drawn.width / drawn.height / (box.width / box.height) - 1) > 0.03;
    };
    const covers = (a: DOMRect, b: DOMRect) =>
      a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
    return {
      text: getComputedStyle(document.body).color,
      colours: getComputedStyle(document.querySelector('.swatch')!).printColorAdjust,
      stretched: boxes.filter(isStretched).length,
      covered: boxes.filter((own, index) => boxes.slice(index + 1).some(({ box }) => covers(own.box, box))).length,
      cutOff: [...document.querySelectorAll('td, th')].filter(
        (cell) => cell.getBoundingClientRect().right > document.body.offsetWidth,
      ).length,
    };
  });
}
const WHOLE = { text: 'rgb(23, 32, 43)', colours: 'exact', stretched: 0, covered: 0, cutOff: 0 };

it('opens a period with a page in sentences, sums up its paths truly, and prints whole', async () => {
  const { url, feed } = await serve([site]);
  await feed(...day());
  await eventually(async () => (await (await fetch(`${url}api/v1/sites/mesa`)).json()).estimate?.seq).toBe(1439);
  const file = join(testFolder(), 'day.html');
  writeFileSync(file, await (await fetch(`${url}api/v1/sites/mesa/report?from=2026-01-01&to=2026-01-02`)).text());
  const page = await visit(pathToFileURL(file).href);

  const rows = await page.getByRole('table', { name: 'Levels and fades' }).locator('tbody tr').allInnerTexts();
  const [, moved, visitor] = rows.map((row) => row.split('\t'));
  expect(moved[1]).toBe('135.0');
  await page.getByText('#2 also came from 75°, 35° up (34 % of its time)').waitFor();
  expect(visitor.slice(7, 9)).toEqual(['0.0', '0']);
  expect(await page.locator('#data').textContent()).toContain('One odd sweep');
  expect(await accessibilityFaults(page, 'period')).toEqual([]);

  await page.emulateMedia({ colorScheme: 'dark' });
  const [first, ...rest] = await printed(page, 'period');
  for (const sentence of [
    'The link was available for 99.30 % of the time',
    'It was lost once, for 10 min from 2026-01-01 15:30.',
    'fell at worst 9.0 dB under that, at 2026-01-01 10:30.',
    'The paths changed 49 times.',
    '1 alert was still open at the end of the period. 2026-01-01 08:03 The path from 75° now comes from 135°. Nobody has acknowledged it.',
    'The grey line is the whole signal',
  ])
    expect(first).toContain(sentence);
  expect(rest.join(' ').match(/(New path|Path gone) at sweep \d+/g)).toHaveLength(48);
  expect(rest.join(' ')).toContain('Time in them');
  expect(await onPaper(page)).toEqual(WHOLE);
  expect(await accessibilityFaults(await visit(pathToFileURL(file).href, PHONE), 'period')).toEqual([]);
});

it('prints a recording with all its events and columns, from the dark theme and from a phone', async () => {
  const results = Array.from({ length: 325 }, (_, seq) => {
    const frame = frameOf(site, seq, THREE_WAVES);
    for (const path of frame.estimate.components)
      Object.assign(path, { dopplerHz: 0.25, excessPathM: 41.2, virtualHeightM: 287_000 });
    return seq === 0 ? resultOf(frame) : resultOf(frame, { type: 'level', track: 2, message: `Change number ${seq}.` });
  });
  const address = await writeReport(site, results);
  for (const [name, size] of [
    ['recording', {}],
    ['recording-from-phone', PHONE],
  ] as const) {
    const page = await visit(address, { ...size, colorScheme: 'dark' });
    const text = (await printed(page, name)).join(' ');
    expect(new Set(text.match(/Change number \d+\./g)).size).toBe(324);
    expect(text).toMatch(/Height km.*287.*Standing wave.*24 of 24 healthy/);
    expect(await onPaper(page)).toEqual(WHOLE);
  }
});

it('prints a scan’s report, which is as accessible as the others', async () => {
  const file = join(testFolder(), 'zone.html');
  await startProduct(['scan', 'examples/quiet-zone/zone.csv', '--frequency', '10GHz', '--report', file]).exited;
  const page = await visit(pathToFileURL(file).href);
  expect(await accessibilityFaults(page, 'scan')).toEqual([]);
  expect((await printed(page, 'scan')).join(' ')).toMatch(/26\.0.*35\.0.*Ripple/);
});
