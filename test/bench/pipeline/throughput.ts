import { readingMessages, STAR_PORTS, starSweeps, sweepMessage } from '../../support/star.ts';
import { type Figure, rounded } from './figures.ts';
import { type BackEnd, type Choices, Rig } from './rig.ts';

/** From the first message until InfluxDB holds the last estimate, after a warm-up of a fifth as many sweeps. */
function flood(
  backEnd: BackEnd,
  count: number,
  ahead: number,
  format: (powers: number[], sweep: number) => string[],
  build?: string,
) {
  const warmUp = Math.ceil(count / 5);
  const messages = starSweeps(warmUp + count).map(format);
  return Rig.use(backEnd, async (rig) => {
    rig.build = build;
    await rig.run([rig.site('star')]);
    await rig.pump('star', warmUp, ahead, (sweep) => messages[sweep]);
    const spentSeconds = await rig.processorSeconds();
    const startMs = performance.now();
    await rig.pump('star', count, ahead, (sweep) => messages[sweep]);
    await rig.hasStored(warmUp + count);
    return {
      sweepsPerSecond: (1000 * count) / (performance.now() - startMs),
      processorMs: (1000 * ((await rig.processorSeconds()) - spentSeconds)) / count,
    };
  });
}

export async function* sweeps(scale: number, { against, backEnds }: Choices): AsyncGenerator<Figure> {
  const count = Math.ceil(15_000 * scale);
  for (const backEnd of backEnds) {
    const floodOf = (build?: string) =>
      flood(backEnd, count, 500, (powers, sweep) => [sweepMessage(powers, sweep)], build);
    const { sweepsPerSecond, processorMs } = await floodOf();
    yield {
      name: `MQTT to InfluxDB, a message per sweep, ${backEnd}`,
      ...{ value: sweepsPerSecond, unit: 'sweeps/s', least: 300 },
      remark: `${rounded(count)} sweeps; ${rounded(processorMs)} ms of processor time each`,
    };
    if (against === undefined) continue;
    const other = await floodOf(against);
    yield {
      name: 'The same, against the other version',
      ...{ value: sweepsPerSecond / other.sweepsPerSecond, unit: 'times' },
      remark: `it took ${rounded(other.sweepsPerSecond)} sweeps/s, and ${rounded(other.processorMs)} ms each`,
    };
  }
}

export async function* readings(scale: number, { backEnds }: Choices): AsyncGenerator<Figure> {
  const count = Math.ceil(2000 * scale);
  const ports = STAR_PORTS.length;
  for (const backEnd of backEnds) {
    const { sweepsPerSecond, processorMs } = await flood(backEnd, count, 20, readingMessages);
    yield {
      name: `MQTT to InfluxDB, a message per reading, ${backEnd}`,
      ...{ value: ports * sweepsPerSecond, unit: 'messages/s', least: backEnd === 'Redis' ? 3000 : 5000 },
      remark: `${rounded(ports * count)} messages; ${rounded((1000 * processorMs) / ports)} µs of processor time each`,
    };
  }
}
