import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Batcher, retryingBatcher } from './batcher.ts';

it('stores what comes during one commit in the next, and fails only the messages of a failed commit', async () => {
  const batches: string[][] = [];
  let fail!: (error: Error) => void;
  const batcher = new Batcher((values) =>
    batches.push(values) === 1 ? new Promise((_, reject) => (fail = reject)) : Promise.resolve(),
  );
  const first = [batcher.add('1', 1), batcher.add(undefined, 1), batcher.add('2', 1)];
  while (batches.length === 0) await nextTurn();
  const second = [batcher.add('3', 1), batcher.add('4', 1)];
  await nextTurn();
  expect(batches).toEqual([['1', '2']]);

  fail(new Error('away'));
  const outcomes = (await Promise.allSettled([...first, ...second])).map(({ status }) => status);
  expect(outcomes).toEqual(['rejected', 'rejected', 'rejected', 'fulfilled', 'fulfilled']);
  expect(batches[1]).toEqual(['3', '4']);
});

it.each([
  ['many small messages', 1],
  ['a few large ones', 30_000],
])('makes a flood of %s wait for other work', async (_, bytes) => {
  const batcher = new Batcher(() => Promise.resolve());
  let taken = 0;
  const takenBeforeOtherWork = nextTurn().then(() => taken);
  for (; taken < 2000; taken++) {
    const stored = batcher.add('1', bytes);
    if (batcher.isFull) await stored;
  }
  expect(await takenBeforeOtherWork).toBeLessThan(bytes === 1 ? 500 : 3);
});

it.each([
  ['stores both in order once the log is back', false, ['1', '2']],
  ['stores neither if the connection ends first, since the broker sends both again', true, []],
])('with a batch behind one that has failed, %s', async (_, isCut, expected) => {
  const [connection, stored] = [new AbortController(), new Array<string>()];
  let isAway = true;
  const batcher = retryingBatcher(
    (values) => (isAway ? Promise.reject(new Error('full')) : Promise.resolve(void stored.push(...values))),
    connection.signal,
    () => {
      second = batcher.add('2', 1);
      isAway = false;
      if (isCut) connection.abort();
    },
  );
  let second: Promise<void> | undefined;
  await batcher.add('1', 1);
  await Promise.allSettled([second]);
  expect(stored).toEqual(expected);
});
