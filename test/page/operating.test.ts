// An operator's jobs on the page, and what it says when something goes wrong, in real Chromium.
import { join } from 'node:path';
import { hashPassword, writeUsers } from '@fringewatch/web/users';
import type { BrowserContextOptions, Page } from 'playwright-core';
import { describe, expect, it } from 'vitest';
import { eventually } from '../operating/harness.ts';
import { frameOf, starSite, THREE_WAVES } from '../support/made-up-results.ts';
import { testFolder } from '../support/runtime.ts';
import { isInReach, overlapping, PHONE, pressTwice, SIZES } from '../support/screens.ts';
import { lasting, now, serve, showing } from '../support/served-page.ts';
import { region, state, visit } from '../support/visit.ts';

const site = starSite('mesa', { timeZone: 'Europe/Oslo', alerts: { ignore: { ports: ['a9'] } } });
const LONG = `New path from 290°. ${'It has a long story to tell. '.repeat(8)}`;
const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).first().press('Enter');

/** A site with two open alerts, of which the older is `mesa-0-appeared`. */
async function alerted(options?: BrowserContextOptions, hash = '') {
  const server = await serve([site]);
  await server.feed(
    lasting(frameOf(site, 0, undefined, Date.now() - 1000), { type: 'appeared', track: 3, message: LONG }),
    lasting(now(site, undefined, 1), { type: 'level', track: 2, message: 'Path 2 rose' }),
  );
  const api = async (path: string, body?: object) =>
    (
      await fetch(`${server.url}api/v1/sites/mesa/${path}`, body && { method: 'POST', body: JSON.stringify(body) })
    ).json();
  await eventually(async () => (await api('alerts')).items.length).toBe(2);
  const page = await visit(server.url + hash, options);
  await region(page, 'Alerts').getByText('Path 2 rose').waitFor();
  const deeds = async () => (await api('actions')).items.map(({ kind, comment }: any) => [kind, comment]);
  return { ...server, page, api, deeds };
}

describe.each(SIZES)('on %s', (_, size) => {
  it('does one thing for a double press, takes a comment, and shows afterwards who did what', async () => {
    const { page, api, deeds } = await alerted(size);
    const dialog = page.getByRole('dialog');
    const confirm = (name: string) => dialog.getByRole('button', { name, exact: true });
    for (const [opener, name, comment, shown] of [
      ['Acknowledge…', 'Acknowledge', 'On my <b>way', /Acknowledged by/],
      ['Accept as normal…', 'Accept', 'A new hangar', /^(?![^]*Path 2 rose)/],
      ['Silence…', 'Start the silence', 'Cables', /Cables/],
    ] as const) {
      const before = (await deeds()).length;
      await pressTwice(page, page.getByRole('button', { name: opener }).first());
      await dialog.getByLabel('Comment').fill(comment);
      expect(await deeds()).toHaveLength(before);
      await pressTwice(page, confirm(name));
      await dialog.waitFor({ state: 'detached' });
      await eventually(() => region(page, 'Alerts').innerText()).toMatch(shown);
    }
    expect(await deeds()).toEqual([
      ['acknowledge', 'On my <b>way'],
      ['accept', 'A new hangar'],
      ['silence', undefined],
    ]);
    expect((await api('alerts')).items).toMatchObject([{ type: 'appeared', acknowledged: null }]);

    await press(page, 'Who did what…');
    await eventually(() => dialog.getByRole('listitem').allInnerTexts()).toEqual([
      expect.stringMatching(/^Silenced until .* by local, .* · Cables$/),
      expect.stringMatching(/^Accepted as normal by local, .* · A new hangar\s+Path 2 rose$/),
      expect.stringMatching(/^Acknowledged by local, .* · On my <b>way\s+Path 2 rose$/),
    ]);
    await dialog.getByRole('link').first().press('Enter');
    await page
      .locator('.moment-title')
      .getByText(/Accepted as normal by local.*A new hangar/)
      .waitFor();
  });

  it('has an alert’s buttons in reach beside a silence, also on the page that its notification opens', async () => {
    const { page, url, api } = await alerted(size, '#mesa?event=mesa-0-appeared');
    await api('silences', { forSeconds: 60, comment: 'Work on the mast, which will take the whole afternoon' });
    for (const [hash, message] of [
      ['#mesa?event=mesa-0-appeared', 'New path'],
      ['#mesa', 'Path 2 rose'],
    ]) {
      await page.goto(url + hash);
      await region(page, 'Alerts').getByText('Work on the mast').waitFor();
      const first = region(page, 'Alerts').getByRole('listitem').first();
      await first.getByText(message).waitFor();
      await page.locator('.mark').first().waitFor();
      for (const button of await first.getByRole('button').all()) expect(await isInReach(button)).toBe(true);
      expect(await overlapping(page.locator('.alerts .open li + li > *'))).toEqual([]);
    }
  });
});

it('times a silence by the server, shows it on the overview, and refuses one that can match nothing', async () => {
  const { url, feed } = await serve([site, starSite('other')]);
  await feed(lasting(now(site)));
  const page = await visit(`${url}#mesa`, {}, () => {
    const real = Date.now;
    Date.now = () => real() - 3 * 3_600_000;
  });
  await press(page, 'Silence…');
  await page.getByLabel('Only these ports').fill('a9');
  await press(page, 'Start the silence');
  await page.getByRole('alert').getByText('already ignores those events').waitFor();
  await page.getByLabel('Only these ports').fill('a1');
  await page.getByLabel('Appeared').check();
  await press(page, 'Start the silence');
  await page.getByRole('alert').getByText('only port faults and recoveries belong to a port').waitFor();
  await page.getByLabel('Port fault').check();
  await press(page, 'Start the silence');
  await region(page, 'Alerts').getByText('ports a1').waitFor();
  const [{ from, until }] = (await (await fetch(`${url}api/v1/sites/mesa/silences`)).json()).items;
  expect(Date.parse(until) - Date.parse(from)).toBe(3_600_000);

  await page.goto(url);
  await page.getByRole('link', { name: /mesa.*Partly silenced/ }).waitFor();
  expect(await page.getByRole('link', { name: /other/ }).innerText()).not.toMatch(/silenced/i);
});

it('keeps its alerts beside a bad address, names an unknown site, and leaves no dialog behind', async () => {
  const { page, url } = await alerted();
  for (const [query, words] of [
    ['event=nothing', 'no such event'],
    ['at=noon', 'is no time'],
  ]) {
    await page.goto(`${url}#mesa?${query}`);
    await page.getByText(words).waitFor();
    await region(page, 'Alerts').getByText('Path 2 rose').waitFor();
  }
  await press(page, 'Silence…');
  await page.getByRole('dialog').waitFor();
  await page.goBack();
  await page.locator('dialog').waitFor({ state: 'detached' });

  await page.goto(`${url}#mesas`);
  await page.getByText('This server has no site named “mesas”').waitFor();
  await page.getByRole('link', { name: 'Show the sites' }).click();
  await state(page, 'Changed');
});

it('shows a moment by itself once the link is back, and keeps no old error', async () => {
  const { page } = await alerted();
  await page.route(/\/(page|api)\//, (route) => route.abort());
  await press(page, 'Acknowledge…');
  await press(page, 'Acknowledge');
  await page.getByRole('dialog').getByText('did not answer').waitFor();
  await press(page, 'Cancel');
  await region(page, 'Alerts').getByRole('link', { name: 'since' }).first().press('Enter');
  await page.locator('.moment-title').getByText('did not answer').waitFor();
  await page.unrouteAll();
  await page.locator('.moment-title').getByText('Path 2 rose').waitFor();
  expect(await page.locator('body').innerText()).not.toContain('did not answer');
});

it('says that a change is waiting while the site’s model does not take it', async () => {
  const { page } = await alerted();
  await press(page, 'Learn afresh…');
  await press(page, 'Learn afresh');
  await page.getByRole('dialog', { name: 'Your change is waiting' }).waitFor();
});

it('puts the focus in the login form, and says when a logout has failed', async () => {
  const users = join(testFolder(), 'users.json');
  writeUsers(users, [{ name: 'night', role: 'operator', passwordHash: await hashPassword('a long password') }]);
  const page = await visit((await serve([site], undefined, 0, users)).url);
  await page.locator('input:focus').waitFor();
  await page.keyboard.type('night');
  await page.getByLabel('Password').fill('a long password');
  await page.keyboard.press('Enter');
  await page.route('**/page/logout', (route) => route.abort());
  await press(page, 'Log out night');
  await page.getByRole('dialog', { name: 'You are still logged in' }).waitFor();
});

it('shows the sweep from before a change beside a moment at its event’s time, and names the time’s zone', async () => {
  const { url, feed } = await serve([site]);
  const frames = Array.from({ length: 10 }, (_, seq) => frameOf(site, seq, THREE_WAVES.slice(0, seq < 5 ? 2 : 3)));
  await feed(
    ...frames.map((frame, seq) =>
      seq === 9 ? lasting(frame, { type: 'appeared', track: 3, message: 'New' }) : lasting(frame),
    ),
  );
  await eventually(async () => (await (await fetch(`${url}api/v1/sites/mesa/events`)).json()).items).toHaveLength(1);
  const page = await visit(`${url}#mesa?at=${frames[9].estimate.time}`);
  await eventually(() => page.locator('.compared .fit').allInnerTexts()).toEqual([
    expect.stringContaining('2 paths'),
    expect.stringContaining('3 paths'),
  ]);
  await page.locator('form:has([type=datetime-local])').getByText('Europe/Oslo').waitFor();
});

it('reads the history under a finger, and stays in the present', async () => {
  const { page, feed } = await showing(site, frameOf(site, 0, undefined, Date.now() - 9000), PHONE);
  await feed(lasting(now(site, undefined, 1)));
  await page.locator('.u-over').first().tap();
  await region(page, 'History').getByText('#2 −64.4').waitFor();
  expect(page.url()).toMatch(/#mesa$/);
});
