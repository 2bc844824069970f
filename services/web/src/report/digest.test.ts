import { layoutOf } from '@fringewatch/contracts/history';
import { expect, it } from 'vitest';
import { doubted, frameOf, resultOf, starSite } from '../../../../test/support/made-up-results.ts';
import { Digest } from './digest.ts';

const site = starSite();
const frame = frameOf(site, 0);
const untimed = (seq: number) => ({ ...frame, estimate: { ...frame.estimate, seq, time: null } });

function digestOf(count: number, resultAt = (seq: number) => resultOf(untimed(seq))) {
  const digest = new Digest(layoutOf(site));
  for (let seq = 0; seq < count; seq++) {
    const { frame, events } = resultAt(seq);
    digest.add(
      frame,
      events.map(({ event }) => event),
    );
  }
  return digest.data('a.csv');
}

it('keeps every frame of a short recording, by number when it has no times', () => {
  const { frames, timed } = digestOf(1000);
  expect(frames.map(({ at }) => at)).toEqual([...Array(1000).keys()]);
  expect(timed).toBe(false);
});

it('thins a long one evenly, and keeps its ends, its events’ frames and its totals', () => {
  const { frames, samples, totals } = digestOf(50_001, (seq) =>
    seq === 12_345
      ? resultOf(untimed(seq), { type: 'appeared', message: 'New' })
      : resultOf(seq >= 640 && seq < 704 ? doubted(untimed(seq)) : untimed(seq)),
  );
  const steps = samples.slice(1, -1).map(([at], index) => at - samples[index][0]);
  expect(new Set(steps)).toEqual(new Set([64]));
  expect(samples.filter(([, unsure]) => unsure > 0).map(([at, unsure]) => [at, unsure])).toEqual([[703, 1]]);
  expect(frames.map(({ at }) => at)).toEqual(expect.arrayContaining([0, 12_345, 50_000]));
  expect(totals).toEqual({ ok: 49_937, doubtful: 64, unsolved: 0, events: 1 });
});

it('stays bounded when every frame raises an event', () => {
  const { frames, events, totals, eventsCut } = digestOf(5000, (seq) =>
    resultOf(untimed(seq), { type: 'level', message: 'Up' }),
  );
  expect(frames.length).toBeLessThanOrEqual(2001);
  expect([events.length, totals.events, eventsCut]).toEqual([1000, 5000, true]);
});
