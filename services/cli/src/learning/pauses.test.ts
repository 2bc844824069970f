import { expect, it } from 'vitest';
import { withPauses } from './pauses.ts';

it('marks a pause once, and loses no batch', async () => {
  let resume = (): void => undefined;
  async function* source() {
    yield 1;
    await new Promise<void>((resolve) => (resume = resolve));
    yield 2;
  }
  const seen: (number | undefined)[] = [];
  for await (const batch of withPauses(source(), 20)) {
    seen.push(batch);
    if (batch === undefined) resume();
  }
  expect(seen).toEqual([1, undefined, 2]);
});

it("passes on its source's error", async () => {
  async function* source() {
    yield await Promise.resolve(1);
    throw new Error('line 3 is cut off');
  }
  const batches = withPauses(source(), 60_000);
  expect((await batches.next()).value).toBe(1);
  await expect(batches.next()).rejects.toThrow('line 3');
});
