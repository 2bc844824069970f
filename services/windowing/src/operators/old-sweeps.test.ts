import { expect, test } from 'vitest';
import { LiveWindowing, range, reading, siteOf, START_MS } from '../testing.ts';

const [HOUR_MS, WEEK_MS] = [3_600_000, 604_800_000];

/** A site that has had twenty sweeps on time, a second apart, and is restarted after every message. */
function liveSite() {
  const live = Object.assign(new LiveWindowing(siteOf(6)), { restarting: true });
  let scan = 0;
  function send(count: number, timeOf: (index: number) => number, gapMs: number) {
    for (const index of range(count)) {
      const timeMs = timeOf(index);
      scan++;
      live.send(range(6).map((port) => reading(scan, port, { timeMs })));
      live.nowMs += gapMs;
    }
  }
  const onTime = (count: number, lagMs = 0) => send(count, () => live.nowMs - lagMs, 1000);
  onTime(20);
  return { live, send, onTime, times: () => live.frames.map(({ timeMs }) => timeMs! - START_MS) };
}
const seconds = (count: number) => range(count).map((second) => 1000 * second);

test('last week’s readings are refused and counted, in one burst or between live sweeps', () => {
  const { live, send, onTime, times } = liveSite();
  send(100, (index) => START_MS - WEEK_MS + 1000 * index, 0);
  for (const index of range(30)) {
    send(1, () => START_MS - 2 * WEEK_MS + 1000 * index, 0);
    onTime(1);
  }
  expect([times(), live.drops]).toEqual([seconds(50), { old: 6 * 130 }]);
  expect(live.details[0]).toContain('give old recordings to "replay"');
});

test('a backlog after an outage is processed', () => {
  const { live, send, times } = liveSite();
  live.nowMs += WEEK_MS;
  send(100, (index) => START_MS + 1000 * (20 + index), 1);
  expect([times(), live.drops]).toEqual([seconds(120), {}]);
});

test('so is one that comes after the present has, but not other readings of a time that the site has had', () => {
  const { live, send, onTime } = liveSite();
  live.nowMs += HOUR_MS;
  onTime(5);
  send(100, (index) => START_MS + 1000 * (20 + index), 1);
  expect([live.frames.length, live.drops]).toEqual([125, {}]);
  send(10, (index) => START_MS + 1000 * index + 500, 1);
  expect([live.wait(10_000).wait(10_000).frames.length, live.drops]).toEqual([125, { old: 60 }]);
});

test('a device whose clock steps back an hour loses no sweep', () => {
  const { live, onTime } = liveSite();
  onTime(30, HOUR_MS);
  expect([live.frames.length, live.drops]).toEqual([50, {}]);
});

test('nor does one whose clock steps back with this computer’s, or a backlog after both were a year ahead', () => {
  const { live, send, onTime } = liveSite();
  live.nowMs -= HOUR_MS;
  onTime(10);
  live.nowMs += 52 * WEEK_MS;
  onTime(10);
  live.nowMs -= 52 * WEEK_MS;
  send(10, (index) => START_MS - 2 * HOUR_MS + 1000 * index, 1);
  expect([live.frames.length, live.drops]).toEqual([50, {}]);
});

test('nor a device that keeps good time while this computer’s clock is a year behind', () => {
  const { live, onTime } = liveSite();
  live.nowMs -= 52 * WEEK_MS;
  onTime(10, -52 * WEEK_MS);
  expect([live.frames.length, live.drops]).toEqual([30, {}]);
});
