import { expect, it } from 'vitest';
import { Outbox } from './outbox.ts';
import type { Outcome } from './outcome.ts';

const HOUR_MS = 3_600_000;
const refused = (blames: 'event' | 'settings' | 'server'): Outcome => ({ kind: 'refused', cause: 'no', blames });

/** `answer` gives nothing for an event that the destination takes. */
function destination(answer: (id: string, nowMs: number) => Outcome | undefined) {
  const seen = { taken: [] as string[], lost: [] as string[], tries: 0 };
  const outbox = new Outbox(({ id }) => seen.lost.push(id));
  let nowMs = 0;
  function run(ids: string[], forMs: number) {
    for (const id of ids) outbox.add({ event: { id } as never });
    for (const endMs = nowMs + forMs; nowMs < endMs;) {
      const next = outbox.next(nowMs);
      if (typeof next === 'number') {
        nowMs = Math.min(endMs, nowMs + Math.ceil(next));
        continue;
      }
      const outcome = answer(next.event.id, nowMs);
      seen.tries++;
      if (!outcome) seen.taken.push(next.event.id);
      outbox.settle(next, outcome ?? { kind: 'delivered' }, nowMs);
    }
  }
  return { seen, outbox, run };
}
const idsOf = (prefix: string, count: number) => Array.from({ length: count }, (_, index) => prefix + index);

it.each([refused('event'), refused('settings'), refused('server'), { kind: 'failed', cause: 'away' } as const])(
  'keeps everything, in order and with few tries, through a day of %j',
  (outcome) => {
    const { seen, run } = destination((_, nowMs) => (nowMs < 24 * HOUR_MS ? outcome : undefined));
    run(idsOf('e', 200), 25 * HOUR_MS);
    expect(seen).toMatchObject({ taken: idsOf('e', 200), lost: [] });
    expect(seen.tries / (24 * 60)).toBeLessThan(12);
  },
);

it.each(['event', 'settings', 'server'] as const)('gets past a run of events that are blamed on the %s', (blames) => {
  const { seen, outbox, run } = destination((id) => (id.startsWith('bad') ? refused(blames) : undefined));
  run([...idsOf('bad', 20), ...idsOf('good', 5)], HOUR_MS);
  expect([seen.taken, seen.lost, outbox.size]).toEqual([idsOf('good', 5), [], 20]);
  for (const id of idsOf('later', 10)) run([id], HOUR_MS);
  expect([seen.lost.toSorted(), outbox.size]).toEqual([idsOf('bad', 20).toSorted(), 0]);
});

it('sends nothing for as long as a server asks', () => {
  const { seen, run } = destination(() => ({ kind: 'failed', cause: 'busy', retryAfterMs: HOUR_MS }));
  run(['a', 'b'], HOUR_MS - 1);
  expect(seen.tries).toBe(1);
});

it('is full at a thousand events, unless one that is set aside can give way', () => {
  const { seen, outbox, run } = destination((id) => (id === 'good' ? undefined : refused('event')));
  run(['bad', 'good'], 1000);
  run(idsOf('e', 999), 0);
  expect([outbox.makeRoom(), seen.lost]).toEqual([true, ['bad']]);
  run(['one more'], 0);
  expect(outbox.makeRoom()).toBe(false);
});
