import type { Socket } from 'node:net';
import { startLineServer } from '../../support/emulators/line-server.ts';
import { until } from '../../support/product.ts';
import { STAR_PORTS, starSweeps } from '../../support/star.ts';
import { type Figure, quantile, rounded } from './figures.ts';
import { delaysAtPace } from './pace.ts';
import { type Choices, Rig } from './rig.ts';

const INTERVAL_MS = 100;
const WARM_UP = 50;

/** From the moment that an instrument prints a sweep for our acquisition, until a subscriber has the estimate. */
export async function* latency(scale: number, { backEnds }: Choices): AsyncGenerator<Figure> {
  const count = Math.ceil(600 * scale);
  const lines = starSweeps(WARM_UP + count).map(
    (powers) => `${STAR_PORTS.map((port, place) => `${port}=${powers[place]}`).join(' ')}\n`,
  );
  for (const backEnd of backEnds) {
    let connection: Socket | undefined;
    const instrument = await startLineServer((socket) => (connection = socket));
    const delaysMs = await Rig.use(backEnd, async (rig) => {
      await rig.run([rig.site('star', { sources: [{ kind: 'tcp', address: instrument.address }] })]);
      const socket = await until(() => connection, 'acquisition to connect');
      // A connection's first line may have lost its start, so acquisition takes no readings from it.
      socket.write('# ready\n');
      const all = await delaysAtPace(rig, lines.length, INTERVAL_MS, (seq) => {
        socket.write(lines[seq]);
        return { site: 'star', seq };
      });
      return all.slice(WARM_UP);
    }).finally(() => instrument.stop());
    yield {
      name: `Last reading to estimate at 10 sweeps/s, 99th percentile, ${backEnd}`,
      ...{ value: quantile(delaysMs, 0.99), unit: 'ms', most: 50 },
      remark: `${count} sweeps; median ${rounded(quantile(delaysMs, 0.5))} ms`,
    };
  }
}
