import { afterEach, expect, test, vi } from 'vitest';
import { keepReading } from './keep-reading.ts';
import type { SourceLink } from './source.ts';
import { readingAt } from './testing.ts';

// Fake timers don't reach this module.
vi.mock('node:timers/promises', () => ({ setTimeout: (ms) => new Promise((resolve) => setTimeout(resolve, ms)) }));

afterEach(() => void vi.useRealTimers());

test('a failing source is tried ever less often, and promptly again once it has given a reading', async () => {
  vi.useFakeTimers({ now: 0 });
  const stopping = new AbortController();
  const link = { signal: stopping.signal, emit: () => Promise.resolve() } as unknown as SourceLink;
  const triesMs: number[] = [];
  const reasons = new Set<string>();
  async function read(given: SourceLink) {
    if (triesMs.push(Date.now()) === 9) await given.emit([readingAt(0)]);
    if (triesMs.length === 10) stopping.abort();
    throw new Error('hung up');
  }
  const ended = keepReading({ name: 'meter', read }, link, (reason) => reasons.add(reason));
  await vi.runAllTimersAsync();
  await ended;
  const pausesMs = triesMs.slice(1).map((atMs, index) => atMs - triesMs[index]);
  expect(pausesMs).toEqual([250, 500, 1000, 2000, 4000, 8000, 15_000, 15_000, 250]);
  expect([...reasons]).toEqual(['hung up']);
});
