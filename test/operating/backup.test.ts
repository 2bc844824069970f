import { cpSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { SqliteLog } from '@fringewatch/runtime';
import { expect, it, onTestFinished } from 'vitest';
import { startProduct } from '../support/product.ts';
import { testFolder } from '../support/runtime.ts';
import { eventually, runSite, USUAL, WITH_REFLECTOR } from './harness.ts';

const command = (...args: string[]) => startProduct(args).exited;

it('moves a running site to another directory, with its archive, open alerts and learnt model', async () => {
  const old = await runSite();
  await old.send(40, USUAL);
  await old.send(15, WITH_REFLECTOR);
  const alerts = await old.items('alerts');
  expect(alerts).toMatchObject([{ type: 'appeared' }]);
  const [file, dataDir] = [join(old.folder, 'mesa.backup'), join(old.folder, 'moved')];
  let isDone = false;
  const backup = command('backup', file, '--data-dir', old.dataDir).finally(() => (isDone = true));
  while (!isDone) await old.send(1, WITH_REFLECTOR);
  expect(await backup).toMatchObject({ code: 0 });
  expect(statSync(file).mode & 0o077).toBe(0);
  const estimates = await old.items('estimates?limit=10000');
  await old.product().kill();

  expect(await command('restore', file, '--data-dir', dataDir)).toMatchObject({ code: 0 });
  const moved = await runSite({ dataDir, startMs: Date.parse(old.sent.at(-1)!.time) + 1000 });
  await moved.send(3, WITH_REFLECTOR);
  const restored = await moved.items('estimates?limit=10000');
  expect(restored.length).toBeGreaterThanOrEqual(58);
  expect(restored.slice(0, -3)).toEqual(estimates.slice(0, restored.length - 3));
  const tracksOf = ({ components }: any) => components.map(({ track }: any) => track);
  expect([restored.at(-3).learnt, tracksOf(restored.at(-3))]).toEqual([true, tracksOf(estimates.at(-1))]);
  expect(await moved.items('alerts')).toMatchObject([{ id: alerts[0].id }]);
  await moved.send(15, USUAL);
  await eventually(() => moved.items('alerts')).toEqual([]);

  const [cut, holed, empty] = ['cut', 'holed', 'empty'].map((name) => join(old.folder, name));
  const bytes = readFileSync(file);
  writeFileSync(cut, bytes.subarray(0, bytes.length / 2));
  writeFileSync(holed, Buffer.from(bytes).fill(0, 40_960, bytes.length - 4096));
  const refusals = [
    await command('restore', file, '--data-dir', dataDir),
    await command('restore', cut, '--data-dir', empty),
    await command('restore', holed, '--data-dir', empty),
    await command('backup', old.sitePath, '--data-dir', dataDir),
    await command('backup', file, '--data-dir', empty),
  ];
  expect(refusals.map(({ code, stderr }) => `${code} ${stderr}`)).toEqual(
    ['is not empty', 'not a whole backup', 'is damaged', 'is not a backup', 'nothing to back up'].map((words) =>
      expect.stringMatching(new RegExp(`^2 .*${words}`)),
    ),
  );
  expect(readdirSync(empty)).toEqual([]);
});

it('keeps the stores of an older format as they were, and they can be put back', async () => {
  const [fixtures, dataDir] = [resolve('test/fixtures/format-2'), testFolder()];
  const unpacked = (name: string) => gunzipSync(readFileSync(join(fixtures, `${name}.gz`)));
  for (const name of ['log.db', 'archive.db']) writeFileSync(join(dataDir, name), unpacked(name));
  async function runOnce() {
    const flags = ['--data-dir', dataDir, '--http', '127.0.0.1:0', '--mqtt-listen', '127.0.0.1:0', '--workers', '1'];
    const product = startProduct(['run', join(fixtures, 'site.yaml'), ...flags]);
    onTestFinished(async () => void (await product.kill()));
    await product.ready();
    await product.kill();
  }
  async function statesIn(path: string) {
    const log = new SqliteLog(path);
    const cursors = [await log.claim('mesa/estimates', 'monitor'), await log.claim('mesa/results', 'alerts')];
    await log.close();
    return cursors.map(({ position, state }) => [position, state]);
  }
  const kept = join(dataDir, 'before-format-3');
  await runOnce();
  await runOnce();
  expect(readFileSync(join(kept, 'log.db')).equals(unpacked('log.db'))).toBe(true);
  expect(existsSync(join(kept, 'archive.db'))).toBe(false);

  const original = join(testFolder(), 'log.db');
  writeFileSync(original, unpacked('log.db'));
  cpSync(kept, dataDir, { recursive: true });
  expect(await statesIn(join(dataDir, 'log.db'))).toEqual(await statesIn(original));
});
