import { setTimeout as sleep } from 'node:timers/promises';
import { defineSite, type SiteFile } from '@fringewatch/contracts';
import { seededRandom, simulateSweep } from '@fringewatch/field';
import { STAR_PATHS, starFile, starSweeps, START_MS, sweepMessage } from '../../support/star.ts';
import { type Figure, quantile, rounded } from './figures.ts';
import { Rig } from './rig.ts';

const INTERVAL_MS = 100;
const WARM_UP = 100;
/** The large sites send a sweep in so many of the small site's. */
const SLOWER = 20;
/** A message with a whole band would pass the limit on size. */
const FREQUENCIES_PER_MESSAGE = 128;

/** A sunflower's seeds, about half a wavelength apart. */
const portsOf = (count: number): SiteFile['ports'] =>
  Array.from({ length: count }, (_, index) => {
    const [radiusM, angle] = [9 * Math.sqrt(index + 0.5), 2.39996 * index];
    return { id: `p${index}`, x: radiusM * Math.cos(angle), y: radiusM * Math.sin(angle) };
  });

const GIANTS: Record<string, Partial<SiteFile>> = {
  ports: { ports: portsOf(4096) },
  band: {
    ports: portsOf(64),
    band: { frequenciesHz: Array.from({ length: 1024 }, (_, index) => 9.5e6 + 1000 * index), longestExcessM: 3000 },
  },
};

/** For each sweep, its messages. */
function messagesOf(id: string, count: number): string[][] {
  const site = defineSite(starFile(id, GIANTS[id]));
  const paths = STAR_PATHS.map((path, index) => ({ ...path, excessPathM: 700 * index }));
  const random = seededRandom(1);
  return Array.from({ length: count }, (_, sweep) => {
    const seconds = (sweep * SLOWER * INTERVAL_MS) / 1000;
    const { powersDbm } = simulateSweep(site, paths, { snrDb: 35, readingNoiseDb: 0.2 }, random, { seconds });
    const rows = (site.band?.frequenciesHz ?? [undefined]).map((frequencyHz, row) => ({
      ...{ time: START_MS + 1000 * seconds, sweep, frequencyHz },
      powersDbm: Object.fromEntries(
        site.ports.map((port, place) => [port.id, Number(powersDbm[row * site.ports.length + place]!.toFixed(2))]),
      ),
    }));
    const messages: string[] = [];
    while (rows.length > 0) messages.push(JSON.stringify(rows.splice(0, FREQUENCIES_PER_MESSAGE)));
    return messages;
  });
}

/** The star at 10 sweeps a second, in one process with the two largest sites that a site file may describe. */
export async function* giants(scale: number): AsyncGenerator<Figure> {
  const count = WARM_UP + Math.ceil(1200 * scale);
  const small = starSweeps(count).map(sweepMessage);
  const large = Object.keys(GIANTS).map((id) => ({
    id,
    sweeps: messagesOf(id, Math.ceil((count - WARM_UP) / SLOWER)),
  }));
  const [sentMs, delaysMs]: number[][] = [[], []];
  const learnt = new Set<string>();
  await Rig.use('SQLite', async (rig) => {
    await rig.run([rig.site('star'), ...large.map(({ id }) => rig.site(id, GIANTS[id]))]);
    rig.onEstimate = (site, payload) => {
      const estimate = JSON.parse(payload.toString());
      if (site === 'star') delaysMs[estimate.seq] = performance.now() - sentMs[estimate.seq];
      else if (estimate.learnt) learnt.add(site);
    };
    for (let seq = 0, startMs = performance.now(); seq < count; seq++) {
      await sleep(Math.max(0, startMs + seq * INTERVAL_MS - performance.now()));
      for (const { id, sweeps } of large)
        for (const text of sweeps[(seq - WARM_UP) / SLOWER] ?? []) rig.publish(id, text);
      sentMs[seq] = performance.now();
      rig.publish('star', small[seq]);
    }
    await rig.hasHeard(count + large.length * large[0].sweeps.length);
  });
  const besideMs = delaysMs.slice(WARM_UP);
  yield {
    name: 'Sweep to estimate beside a site of 4,096 ports and one of 64 × 1,024, 99th percentile, SQLite',
    ...{ value: quantile(besideMs, 0.99), unit: 'ms', most: 250 },
    remark: `${besideMs.length} sweeps; median ${rounded(quantile(besideMs, 0.5))} ms, longest ${rounded(Math.max(...besideMs))} ms`,
  };
  yield {
    name: 'Those of the two that learnt a model',
    ...{ value: learnt.size, unit: 'sites', least: large.length },
    remark: `${large[0].sweeps.length} sweeps each, ${(SLOWER * INTERVAL_MS) / 1000} s apart`,
  };
}
