import type { PlacedEvent } from '@fringewatch/contracts/history';
import { expect, it } from 'vitest';
import { newsAt } from './news.ts';

const placed = (at: number, type: string, time: string | null = new Date(at).toISOString()) =>
  ({ at, event: { type, time } }) as PlacedEvent;

it('is the latest change so far, for ten minutes', () => {
  const events = [placed(1000, 'appeared'), placed(2000, 'moved'), placed(3000, 'port-fault')];
  expect([999, 1999, 3000, 602_000, 602_001].map((at) => newsAt(events, at).at(0)?.type)).toEqual([
    undefined,
    'appeared',
    'moved',
    'moved',
    undefined,
  ]);
});

it('lasts one frame in a recording without times', () => {
  expect([7, 8].map((at) => newsAt([placed(7, 'level', null)], at).length)).toEqual([1, 0]);
});
