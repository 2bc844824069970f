import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { FairShare, LONG_MS, type Need, SPARE_THREADS } from './fair-share.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function shareOf(threads: number) {
  const share = new FairShare(threads);
  const begun: string[] = [];
  const run = (site: string, ms: number, need: Need = { is: 'awaited' }) =>
    share.run(site, need, () => {
      begun.push(site);
      return new Promise((resolve) => setTimeout(resolve, ms));
    });
  return { share, begun, run };
}

it('gives sites that always have a job equal time, whatever their jobs cost', async () => {
  const { begun, run } = shareOf(1);
  const costsMs = { dear: 200, usual: 50, cheap: 10, other: 10 };
  for (const [site, ms] of Object.entries(costsMs)) {
    const again = (): Promise<unknown> => run(site, ms).then(again);
    void again();
  }
  await vi.advanceTimersByTimeAsync(20_000);
  for (const [site, ms] of Object.entries(costsMs))
    expect((begun.filter((each) => each === site).length * ms) / 20_000, site).toBeCloseTo(0.25, 1);
});

it('runs what an estimate waits for before what is only planned, and never what was dropped', async () => {
  const { begun, run } = shareOf(1);
  const needs: Need[] = [{ is: 'ahead' }, { is: 'ahead' }, { is: 'ahead' }];
  const outcomes = Promise.allSettled([
    run('first', 10),
    ...['planned', 'dropped', 'promoted'].map((site, index) => run(site, 10, needs[index])),
    run('awaited', 10),
  ]);
  [needs[1].is, needs[2].is] = ['dropped', 'awaited'];
  await vi.runAllTimersAsync();
  expect(begun).toEqual(['first', 'promoted', 'awaited', 'planned']);
  expect((await outcomes)[2].status).toBe('rejected');
});

it('finds a thread for a quick site while long fits hold all the others', async () => {
  const { begun, run } = shareOf(2);
  void Promise.all([run('large', 60_000), run('wide', 60_000), run('small', 10)]);
  await vi.advanceTimersByTimeAsync(LONG_MS + 10);
  expect(begun).toContain('small');
  void run('small', 10);
  expect(begun).toHaveLength(4);
});

it('keeps the spare threads from sites that are known to be slow, and bounds their number', async () => {
  const { begun, run } = shareOf(1);
  void run('slow', 2 * LONG_MS);
  await vi.runAllTimersAsync();
  for (const site of ['a', 'slow', 'b', 'c', 'd', 'e']) void run(site, 60_000);
  await vi.advanceTimersByTimeAsync(30_000);
  expect(begun.slice(1)).toEqual(['a', 'b', 'c', 'd'].slice(0, 1 + SPARE_THREADS));
});

it('goes on after a job has failed', async () => {
  const { share, begun, run } = shareOf(1);
  const failing = share.run('a', { is: 'awaited' }, () => Promise.reject(new Error('no memory')));
  void run('b', 10);
  await expect(failing).rejects.toThrow('no memory');
  expect(begun).toEqual(['b']);
});
