import { expect, it } from 'vitest';
import { ParsedResults } from './parsed-results.ts';

const entryOf = (id: number, site: string) => ({ id, atMs: 0, json: JSON.stringify({ site, events: [] }) });

it('parses an entry once, but not for another entry that has been given its id', () => {
  const parsed = new ParsedResults();
  const first = parsed.of('a', entryOf(1, 'mesa'));
  expect(parsed.of('a', entryOf(1, 'mesa'))).toBe(first);
  expect(parsed.of('a', entryOf(1, 'butte')).site).toBe('butte');
});

it('lets go of the oldest', () => {
  const parsed = new ParsedResults();
  const long = 'x'.repeat(100_000);
  const results = Array.from({ length: 30 }, (_, id) => parsed.of('a', entryOf(id, long)));
  expect(parsed.of('a', entryOf(29, long))).toBe(results[29]);
  expect(parsed.of('a', entryOf(0, long))).not.toBe(results[0]);
});
