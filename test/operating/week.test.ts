// An operator's week in real Chromium, with a login and a real Alertmanager. The week's sweeps are sent as a backlog.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { hashPassword, hashToken, newToken, writeUsers } from '../../services/web/src/access/users.ts';
import { stoppedAtEnd, testFolder } from '../support/runtime.ts';
import { startAlertmanager } from '../support/servers/alertmanager.ts';
import { region, state, visit } from '../support/visit.ts';
import { startWebhook } from '../support/webhook.ts';
import { eventually, runSite, USUAL, WITH_REFLECTOR } from './harness.ts';

const HOUR_MS = 3_600_000;
const SWEEPS_A_DAY = 48;
const PASSWORD = 'a long password';

async function logIn(url: string, name: string): Promise<Page> {
  const page = await visit(url);
  await page.getByLabel('Name').fill(name);
  await page.getByLabel('Password').fill(PASSWORD);
  await page.getByRole('button', { name: 'Log in' }).click();
  return page;
}

const side = (page: Page, name: string) => page.getByRole('group', { name, exact: true });
const pathCounts = (page: Page) =>
  Promise.all(['Before', 'After'].map((name) => side(page, name).getByRole('row', { name: /^#\d/ }).count()));

it('goes through a week: a new reflector, planned work, a crash, an outage, a reload and a report', async () => {
  const [users, token, passwordHash] = [join(testFolder(), 'users.json'), newToken(), await hashPassword(PASSWORD)];
  writeUsers(users, [
    { name: 'night', role: 'operator', passwordHash },
    { name: 'guest', role: 'viewer', passwordHash, tokenHash: hashToken(token) },
  ]);
  const receiver = await startWebhook();
  const alertmanager = stoppedAtEnd(await startAlertmanager(receiver.url));
  const paged = () => [
    ...new Set(
      receiver.posts.flatMap(({ body }) => body.alerts.map(({ status, labels }: any) => `${labels.type} ${status}`)),
    ),
  ];
  const startMs = 1000 * Math.floor(Date.now() / 1000) - 7 * 24 * HOUR_MS;
  const { url, send, skip, sent, edit, product, killAndRestart, command, dataDir, folder } = await runSite({
    ...{ startMs, stepMs: HOUR_MS / 2, token, flags: ['--users', users] },
    keys: { alertmanagers: [{ url: alertmanager.url, events: ['appeared', 'port-fault'] }] },
  });
  const page = await logIn(url, 'night');
  const [alerts, events] = [region(page, 'Alerts'), page.getByRole('log')];

  // Monday is quiet, and on Tuesday a reflector comes to stay.
  await send(1.5 * SWEEPS_A_DAY, USUAL);
  await alerts.getByText('None is open').waitFor();
  await send(0.5 * SWEEPS_A_DAY, WITH_REFLECTOR);
  await eventually(paged).toEqual(['appeared firing']);
  await alerts.getByRole('button', { name: 'Acknowledge' }).click();
  await page.getByRole('dialog').getByLabel('Comment').press('Enter');
  await alerts.getByText('Acknowledged by night').waitFor();

  // Wednesday's work on a port is silenced, and the process is killed in the middle of it.
  await alerts.getByRole('button', { name: 'Silence…' }).click();
  await page.getByLabel('Comment').fill('New <b>cable');
  await page.getByLabel('Only these ports').fill('p7');
  await page.getByRole('button', { name: 'Start the silence' }).click();
  await alerts.getByText('by night · ports p7 · New <b>cable').waitFor();
  await send(0.25 * SWEEPS_A_DAY, WITH_REFLECTOR, ['p7']);
  await killAndRestart();
  await send(0.75 * SWEEPS_A_DAY, WITH_REFLECTOR);
  await eventually(() => events.getByText('(silenced)').count()).toBe(2);
  await alerts.getByRole('button', { name: 'End' }).click();
  await page.getByRole('button', { name: 'End the silence' }).press('Enter');
  await alerts.getByText('New <b>cable').waitFor({ state: 'detached' });

  // Thursday has no readings. On Friday the site file is edited, first with a slip.
  skip(24 * HOUR_MS);
  await send(SWEEPS_A_DAY, WITH_REFLECTOR);
  edit({ timeZone: 'Mars/Olympus' });
  process.kill(product().pid, 'SIGHUP');
  await page.getByText('The edited site files have errors').waitFor();
  edit({ alerts: { paths: [{ name: 'crane', azimuthDeg: 290, elevationDeg: 20 }] } });
  process.kill(product().pid, 'SIGHUP');
  await page.getByText('The edited site files have errors').waitFor({ state: 'hidden' });
  await send(2 * SWEEPS_A_DAY, WITH_REFLECTOR);
  await page.locator('.landmark', { hasText: 'crane' }).waitFor();

  // On Sunday the site is still not green, and a colleague opens the link that Tuesday's alert carried.
  await state(page, 'Changed');
  await alerts.getByText('Acknowledged by night').waitFor();
  const colleague = await logIn(receiver.posts[0].body.alerts[0].generatorURL, 'guest');
  await eventually(() => pathCounts(colleague)).toEqual([2, 3]);
  expect(await colleague.locator('.moment-title').innerText()).toMatch(/New path from 290°/);
  expect(await region(colleague, 'Alerts').getByRole('button').allInnerTexts()).toEqual(['Download…', 'Who did what…']);
  await colleague.getByLabel('Span of the history').selectOption('1 week');
  await colleague.getByRole('log').getByText('p7').last().click();
  await side(colleague, 'After').getByText('faulty: p7').waitFor();
  expect(await side(colleague, 'Before').innerText()).not.toContain('faulty');

  // A click a tenth of the way into the week's history is Monday, at an address that shows the same to anyone.
  await page.getByLabel('Span of the history').selectOption('1 week');
  await page.waitForResponse(/span=7d&cursor=[^&]*7d/);
  const chart = page.locator('.u-over').first();
  await chart.click({ position: { x: (await chart.boundingBox())!.width / 10, y: 10 } });
  await eventually(() => pathCounts(page)).toEqual([2, 2]);
  const clickedMs = Date.parse(page.url().split('/7d?at=')[1]);
  expect((clickedMs - startMs) / HOUR_MS).toBeCloseTo(16.8, -0.5);
  await colleague.goto(page.url().replace('/7d', '/30d'));
  const then = (viewer: Page) => side(viewer, 'After').locator('> h2, table').allInnerTexts();
  await eventually(() => then(colleague)).toEqual(await then(page));

  await page.getByRole('link', { name: 'Back to now' }).click();
  await alerts.getByRole('button', { name: 'Accept as normal' }).click();
  await page.getByRole('dialog').getByLabel('Comment').press('Enter');
  await state(page, 'Live');
  await eventually(paged).toEqual(['appeared firing', 'appeared resolved']);

  const file = join(folder, 'week.html');
  await command('report', '--data-dir', dataDir, '--from', sent[0].time, '--to', sent.at(-1)!.time, '--output', file);
  expect(readFileSync(file, 'utf8')).not.toContain(alertmanager.url);
  const report = await visit(pathToFileURL(file).href);
  // Of 167.5 hours, 24.5 lie between two sweeps.
  await report.getByText('Sweeps came for 85.37 % of the period').waitFor();
  const rowsOf = (name: string) => report.getByRole('table', { name }).locator('tbody tr').allInnerTexts();
  expect(await rowsOf('Port faults')).toEqual([expect.stringMatching(/^p7\s+1\s.*sound$/)]);
  expect((await rowsOf('Levels and fades')).map((row) => Number(row.split('\t')[4].replace('−', '-')))).toEqual(
    WITH_REFLECTOR.map(({ powerDbm }) => expect.closeTo(powerDbm, 0)),
  );
});
