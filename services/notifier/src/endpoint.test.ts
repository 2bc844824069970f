import { expect, it } from 'vitest';
import { waitMsOf } from './endpoint.ts';

it.each([
  ['120', 120_000],
  ['Thu, 01 Jan 2026 00:00:30 GMT', 30_000],
  ['Wed, 31 Dec 2025 23:00:00 GMT', 0],
  ['999999999', 3_600_000],
  ['soon', 0],
  [undefined, 0],
])('reads Retry-After: %s as %d ms', (header, waitMs) => {
  expect(waitMsOf(header, Date.UTC(2026, 0, 1))).toBe(waitMs);
});
