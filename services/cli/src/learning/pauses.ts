import { setTimeout as sleep } from 'node:timers/promises';

/** The batches, with `undefined` among them whenever their source has kept them waiting for `mostMs` in all. */
export async function* withPauses<Batch>(
  batches: AsyncIterable<Batch>,
  mostMs: number,
): AsyncGenerator<Batch | undefined> {
  const source = batches[Symbol.asyncIterator]();
  try {
    // The wait for the first batch holds nothing up, and neither does the rest of a pause that has been reported.
    for (let next = await source.next(), leftMs = mostMs; !next.done;) {
      yield next.value;
      const [coming, startMs, timer] = [source.next(), performance.now(), new AbortController()];
      const pause = sleep(Math.max(0, leftMs), true, { signal: timer.signal });
      const isPause = await Promise.race([pause, coming.then(() => false)]).finally(() => timer.abort());
      leftMs = isPause ? mostMs : leftMs - (performance.now() - startMs);
      if (isPause) yield undefined;
      next = await coming;
    }
  } finally {
    // A pipe that stays open would never let this finish.
    source.return?.().catch(() => undefined);
  }
}
