// What the archive and the page do while room is short.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { eventually, runSite, USUAL } from '../operating/harness.ts';
import { smallDisk } from '../support/faults.ts';
import { stoppedAtEnd } from '../support/runtime.ts';
import { startRedis } from '../support/servers/index.ts';

const pageOf = async (url: string) => (await fetch(`${url}page/sites/mesa`)).json();

it('shows the present while its disk is full, and archives it once there is room', async ({ skip }) => {
  const disk = smallDisk() ?? skip('Mounting a small disk needs root');
  const redis = stoppedAtEnd(await startRedis());
  const { send, sent, items, url } = await runSite({
    dataDir: join(disk.folder, 'data'),
    flags: ['--redis', redis.url],
  });
  await send(10, USUAL);
  disk.fill();
  await send(10, USUAL);
  await send(10, USUAL);
  expect((await pageOf(url)).reasons['mesa/archive']).toContain('results wait in the log');
  disk.clear();
  await eventually(async () => (await items('estimates')).map(({ time }) => time)).toEqual(
    sent.map(({ time }) => time),
  );
  await eventually(async () => (await pageOf(url)).failing).not.toContain('mesa/archive');
});
