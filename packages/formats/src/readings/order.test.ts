import { Readable } from 'node:stream';
import { expect, it } from 'vitest';
import { inOrder } from './order.ts';

const PORTS = ['a', 'b', 'c'];
const SHAPES = {
  readings: (at) => ({
    port: PORTS[at % 3],
    powerDbm: at % 50 ? -at : null,
    timeMs: Math.floor(at / 6),
    ...(at % 2 && { phaseDeg: at, frequencyHz: 1e9 + at }),
  }),
  rows: (at) => ({ ports: PORTS, powersDbm: [-1 - at, null, at / 7], timeMs: at, sweep: at, whole: true }),
};

it.each(Object.entries(SHAPES))('sorts %s on disk as it does in memory', async (_, arrivalOf) => {
  // A prime stride visits every place once, far out of order.
  const entries = Array.from({ length: 9000 }, (_, line) => (line * 4099) % 9000).map((at, line) => ({
    line,
    channel: at % 3,
    arrival: arrivalOf(at),
  }));
  async function sorted(mostHeld) {
    function* batches() {
      for (let start = 0; start < entries.length; start += 100) yield entries.slice(start, start + 100);
    }
    const all = [];
    for await (const batch of inOrder(
      Readable.from(batches()),
      { by: 'time', lag: 9000, newestFirst: false },
      mostHeld,
    ))
      all.push(...batch);
    return all;
  }
  const onDisk = await sorted(700);
  expect(onDisk.map(({ timeMs }) => timeMs)).toEqual(
    entries.map(({ arrival }) => arrival.timeMs).sort((a, b) => a - b),
  );
  expect(onDisk).toEqual(await sorted(Infinity));
});
