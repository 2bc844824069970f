// Every screen and dialog of the live page, under an automated check of accessibility, in both themes.
import { join } from 'node:path';
import { hashPassword, writeUsers } from '@fringewatch/web/users';
import { expect, it } from 'vitest';
import { doubted, frameOf, starSite, THREE_WAVES } from '../support/made-up-results.ts';
import { testFolder } from '../support/runtime.ts';
import { accessibilityFaults, SIZES } from '../support/screens.ts';
import { lasting, now, serve } from '../support/served-page.ts';
import { state, visit } from '../support/visit.ts';

const [mesa, ridge, old, idle] = ['mesa', 'ridge', 'old', 'idle'].map((id) => starSite(id));

it.each(SIZES)('finds nothing serious on %s', { timeout: 600_000 }, async (_, size) => {
  const users = join(testFolder(), 'users.json');
  writeUsers(users, [{ name: 'night', role: 'operator', passwordHash: await hashPassword('a long password') }]);
  const { url, feed } = await serve([mesa, ridge, old, idle], undefined, 0, users);
  const minute = Array.from({ length: 60 }, (_, seq) => {
    const frame = frameOf(mesa, seq, THREE_WAVES.slice(0, seq < 37 ? 2 : 3), Date.now() - 1000 * (60 - seq));
    if (seq === 40)
      return lasting(frame, {
        type: 'appeared',
        track: 3,
        message: 'New path from 290°, 20° up, 11 dB below the direct path',
      });
    return lasting(seq === 20 ? doubted(frame) : frame);
  });
  const faulty = doubted(now(ridge));
  faulty.ports.states[3] = 'fault';
  await feed(...minute, lasting(faulty), { ...lasting(now(old)), silentAfterSeconds: 0.01 });

  const page = await visit(url, size);
  const faults: string[] = [];
  const check = async (name: string) => faults.push(...(await accessibilityFaults(page, name)));
  const press = (name: string) => page.getByRole('button', { name, exact: true }).press('Enter');
  await page.getByLabel('Name').fill('night');
  await page.getByLabel('Password').fill('a long password');
  await check('login');
  await press('Log in');
  await state(page, 'need attention');

  await page.goto(`${url}#mesa`);
  for (const [opener, name, closer] of [
    ['Silence…', 'silence', 'Start the silence'],
    ['Acknowledge…', 'acknowledge', 'Acknowledge'],
    ['Accept as normal…', 'accept', 'Cancel'],
    ['Paths…', 'paths', 'Cancel'],
    ['Learn afresh…', 'relearn', 'Cancel'],
    ['Download…', 'download', 'Cancel'],
    ['Who did what…', 'activity', 'Close'],
  ]) {
    await press(opener);
    await page.getByRole('dialog').waitFor();
    await check(name);
    await press(closer);
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    // The alert's row is drawn anew, with its buttons.
    if (name === 'acknowledge') await page.getByText('Acknowledged by night').waitFor();
  }
  await check('site');
  for (const [address, name, words] of [
    ['#', 'overview', 'Silenced'],
    ['#mesa?event=mesa-40-appeared', 'event', 'After ·'],
    ['#mesa?event=none', 'bad-address', 'no such event'],
    ['#ridge', 'fault', 'faulty: a3'],
    ['#idle', 'waiting', 'No sweep yet from'],
    ['#nowhere', 'unknown', 'no site named'],
    ['help', 'help', 'sunk into the noise'],
  ]) {
    await page.goto(url + address);
    await page.getByText(words).first().waitFor();
    await check(name);
  }
  expect(faults).toEqual([]);
});
