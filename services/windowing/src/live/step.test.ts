import { describe, expect, test } from 'vitest';
import { liveRules } from '../rules.ts';
import { LiveWindowing, range, reading, siteOf, START_MS } from '../testing.ts';
import { restore, step } from './step.ts';

const scan = (number: number, ports = range(6)) => ports.map((port) => reading(number, port));

test('an edit of the site file lets open sweeps leave under the old ports, and the numbers go on', () => {
  const live = new LiveWindowing(siteOf(6, { combine: 2 })).send([
    ...scan(0),
    ...scan(1),
    ...scan(2),
    ...scan(3, [0, 1]),
  ]);
  live.restart(siteOf(5)).send(scan(4));
  expect(live.pictures).toEqual(['000000 111111', '222222 33....', '44444']);
  expect(live.frames.map(({ seq, ports }) => [seq, ports.length])).toEqual([
    [0, 6],
    [1, 6],
    [2, 5],
  ]);
  expect(live.details).toEqual(['the site has no port "p5"']);
});

test('a message that would swell into countless empty sweeps is cut short and counted', () => {
  const arrivals = range(5000).map((number) => reading(number, 0));
  const { outputs, notes } = step(restore(liveRules(siteOf(1000))), { message: { arrivals, arrivedMs: START_MS } });
  expect(outputs).toHaveLength(1001);
  expect(notes).toMatchObject([{ cause: 'too-sparse', count: 5000 - 1002 }]);
});

describe('confirmed delivery', () => {
  function acksOf(batches: { seq: number; epoch?: string; oldest?: number; source?: string }[]) {
    const live = Object.assign(new LiveWindowing(siteOf(6)), { restarting: true });
    for (const batch of batches) {
      const row = { ports: range(6).map((port) => `p${port}`), powersDbm: range(6).map(() => -batch.seq - 0.5) };
      live.send([row], 1, { source: 'rack', epoch: 'a', ...batch });
    }
    return { acks: live.acks, taken: live.pictures.map((text) => text[0]).join('') };
  }

  test('batches are taken once and in order only', () => {
    const seqs = [1, 2, 2, 4, 1, 3, 4];
    expect(acksOf(seqs.map((seq) => ({ seq })))).toEqual({ acks: [1, 2, 2, 2, 2, 3, 4], taken: '1234' });
  });

  test('a lost first batch is asked for', () => {
    expect(acksOf([2, 3, 1, 2, 3].map((seq) => ({ seq })))).toEqual({ acks: [-1, -1, 1, 2, 3], taken: '123' });
  });

  test('a publisher that is unknown here but far on gets in by saying so, or by insisting', () => {
    expect(
      acksOf([
        { seq: 8, oldest: 7 },
        { seq: 8, oldest: 7 },
        { seq: 7, oldest: 7 },
      ]).acks,
    ).toEqual([-1, -1, 7]);
    expect(acksOf([7, 8, 7, 8].map((seq) => ({ seq })))).toEqual({ acks: [-1, -1, 7, 8], taken: '78' });
  });

  test('batches that a publisher has given up are counted', () => {
    const live = new LiveWindowing(siteOf(6));
    for (const seq of [1, 5]) live.send([reading(seq, 0)], 0, { source: 'rack', epoch: 'a', seq, oldest: seq });
    expect([live.acks, live.drops]).toEqual([[1, 5], { 'batch-lost': 3 }]);
  });

  test("a new epoch or source starts anew, and the old epoch's stragglers are still known", () => {
    const batches = [{ seq: 0 }, { seq: 1 }, { seq: 1, epoch: 'b' }, { seq: 1 }, { seq: 1, source: 'mast' }];
    expect(acksOf(batches)).toEqual({ acks: [0, 1, 1, 1, 1], taken: '0111' });
  });

  test('a sweep waits while its publisher is out of touch, but not for ever', () => {
    const batch = { source: 'rack', epoch: 'a', seq: 1, heartbeat: true };
    const begun = () => new LiveWindowing(siteOf(6)).send(scan(0, [0]), 0, batch);
    expect(begun().wait(5000, ['rack']).pictures).toEqual(['0.....']);
    expect(begun().wait(400_000).pictures).toEqual([]);
    expect(begun().wait(500_000).pictures).toEqual(['0.....']);
  });
});
