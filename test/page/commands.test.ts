// What an operator tells a running site, from the page through its model and back, in real Chromium.
import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { eventually, runSite, USUAL, WITH_REFLECTOR } from '../operating/harness.ts';
import { wave } from '../support/made-up-results.ts';
import { accessibilityFaults } from '../support/screens.ts';
import { SPIRAL_SITE } from '../support/spiral.ts';
import { region, visit } from '../support/visit.ts';

const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).press('Enter');
async function finish(page: Page, name: string) {
  await press(page, name);
  await page.getByRole('dialog').waitFor({ state: 'detached' });
}

it('names and ignores a path, chooses the anchor and learns afresh, all of which outlast a crash', async () => {
  const { url, send, api, items, killAndRestart } = await runSite();
  const estimate = async () => (await api('../mesa')).body.estimate;
  const referenceOf = ({ components, reference }: any) => components[reference].track;
  await send(80, USUAL);
  await send(40, WITH_REFLECTOR);
  const [{ track }] = await items('alerts');
  const page = await visit(url);

  await press(page, 'Paths…');
  await page.getByLabel(`Name of #${track}`).fill('<b>crane');
  await page.getByLabel(`Ignore #${track}`).check();
  await page.getByLabel('Comment').fill('It works here until May');
  await finish(page, 'Save');
  await page.getByRole('row', { name: `#${track} <b>crane, ignored` }).waitFor();
  await region(page, 'Alerts').getByText('None is open').waitFor();
  await killAndRestart();
  await send(40, USUAL);
  expect(await items('events')).toHaveLength(1);

  expect((await api(`paths/${track}`, 'POST', { ignore: false })).body).toMatchObject({
    name: '<b>crane',
    ignore: false,
  });
  await send(40, WITH_REFLECTOR);
  expect(await items('alerts')).toMatchObject([{ type: 'appeared', name: '<b>crane' }]);
  expect((await api(`paths/${track}`, 'DELETE')).status).toBe(204);
  expect([await items('paths'), (await api('paths/999', 'POST', {})).status]).toEqual([[], 404]);

  const [direct, second] = (await estimate()).components.map((component: any) => component.track);
  await press(page, 'Paths…');
  await page.getByLabel('The anchor’s path').selectOption(`#${second}`);
  await finish(page, 'Save');
  await killAndRestart();
  await send(60, WITH_REFLECTOR);
  expect(referenceOf(await estimate())).toBe(second);
  expect((await api('anchor', 'POST', { track: 999 })).status).toBe(400);
  await api('anchor', 'DELETE');
  await send(60, WITH_REFLECTOR);
  expect(referenceOf(await estimate())).toBe(direct);

  await press(page, 'Learn afresh…');
  await finish(page, 'Learn afresh');
  await send(2, WITH_REFLECTOR);
  await page.getByText('Still learning').waitFor();
  expect([await items('alerts'), (await estimate()).learnt]).toEqual([[], undefined]);
  await send(80, WITH_REFLECTOR);
  expect((await estimate()).learnt).toBe(true);
  expect(await items('events')).toHaveLength(2);
  expect((await items('actions')).map(({ kind, by }) => `${kind} ${by}`)).toEqual(
    ['label-path', 'label-path', 'label-path', 'choose-anchor', 'choose-anchor', 'relearn'].map(
      (kind) => `${kind} local`,
    ),
  );
});

it('downloads the report and the data that the commands give, and records who did', async () => {
  const { url, send, sent, items, command, dataDir } = await runSite();
  await send(30, USUAL);
  const page = await visit(url);
  async function download(what: string) {
    await press(page, 'Download…');
    await page.getByRole('dialog').getByRole('combobox').selectOption(what);
    const [file] = await Promise.all([page.waitForEvent('download'), finish(page, 'Download')]);
    return [file.suggestedFilename(), readFileSync(await file.path(), 'utf8')];
  }
  expect(await download('readings')).toEqual([
    'mesa-readings.csv',
    (await command('export', '--data-dir', dataDir)).stdout,
  ]);
  expect(await download('report')).toEqual(['mesa-report.html', expect.stringContaining('"totals":{')]);

  const period = ['--from', sent[0].time, '--to', sent.at(-1)!.time];
  const remote = await command('report', ...period, '--url', url);
  expect(remote).toMatchObject({ code: 0, stdout: (await command('report', ...period, '--data-dir', dataDir)).stdout });
  expect((await items('actions')).map(({ kind, what }) => `${kind} ${what}`)).toEqual([
    'download readings',
    'download report',
    'download report',
  ]);
  expect(await command('report', '--from', '2099-01-01', '--to', '2099-01-02', '--url', url)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('still to come'),
  });
});

it('shows swapped cables as `check` names them, until the site file is put right', async () => {
  const { ports } = SPIRAL_SITE;
  const swapped = ports.with(4, { ...ports[15], id: 'p4' }).with(15, { ...ports[4], id: 'p15' });
  const { url, publish, settled, api, edit, product } = await runSite({ keys: { ports: swapped } });
  const turning = (seq: number) => [wave(40, 12, -60), wave(130, 10, -66, 47 * seq), wave(280, 15, -69, -29 * seq)];
  await Promise.all(Array.from({ length: 60 }, (_, seq) => publish(turning(seq))));
  await settled();
  const page = await visit(url);
  await page.getByText("Ports p4 and p15 read each other's antennas").waitFor();
  expect((await api('commissioning')).body).toMatchObject({
    ready: false,
    findings: [{ kind: 'swapped', ports: ['p4', 'p15'] }],
  });
  expect(await accessibilityFaults(page, 'commissioning')).toEqual([]);

  edit({ ports });
  process.kill(product().pid, 'SIGHUP');
  await eventually(() => page.locator('.commissioning summary').innerText()).toContain('Ready');
});
