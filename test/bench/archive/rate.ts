import { resolve } from 'node:path';
import { SPIRAL_SITE } from '../../support/spiral.ts';
import { type Figure, quantile, rounded } from '../pipeline/figures.ts';
import { type BackEnd, Rig } from '../pipeline/rig.ts';
import { SCENES, SITE, sweepsOf } from './scenes.ts';

const [WARM_UP, SWEEPS, AHEAD, ROUNDS] = [1000, 2500, 500, 3];
const WITHOUT_WEB = ['--only', 'acquisition,windowing,solver,monitor,notifier,recorder'];

interface Setup {
  backEnd: BackEnd;
  flags?: string[];
  build?: string;
}

/** MQTT to InfluxDB, as fast as it goes. */
function flood(messages: string[], { backEnd, flags = [], build }: Setup) {
  return Rig.use(backEnd, async (rig) => {
    rig.build = build;
    await rig.run([rig.site('mesa', { ...SPIRAL_SITE, frequencyHz: undefined, lines: undefined })], ...flags);
    await rig.pump('mesa', WARM_UP, AHEAD, (sweep) => [messages[sweep]]);
    const [spentSeconds, startMs] = [await rig.processorSeconds(), performance.now()];
    await rig.pump('mesa', SWEEPS, AHEAD, (sweep) => [messages[sweep]]);
    await rig.hasStored(WARM_UP + SWEEPS);
    const rate = (1000 * SWEEPS) / (performance.now() - startMs);
    return { rate, processorMs: (1000 * ((await rig.processorSeconds()) - spentSeconds)) / SWEEPS };
  });
}

/** The two take turns, so that whatever else the machine does falls on both. */
async function compare(
  name: string,
  messages: string[],
  setups: [without: Setup, withArchive: Setup],
): Promise<Figure> {
  const runs: Awaited<ReturnType<typeof flood>>[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++)
    for (const [side, setup] of setups.entries()) runs[side].push(await flood(messages, setup));
  const [rates, costs] = (['rate', 'processorMs'] as const).map((key) =>
    runs.map((own) =>
      quantile(
        own.map((run) => run[key]),
        0.5,
      ),
    ),
  );
  return {
    ...{
      name: `Fall in sweeps per processor second, ${name}`,
      value: 100 * (1 - costs[0] / costs[1]),
      unit: '%',
      most: 15,
    },
    remark: `${costs.map(rounded).join(' to ')} ms each; ${rates.map(rounded).join(' to ')} sweeps/s; medians of ${ROUNDS}`,
  };
}

/** Only with Redis can a process run without the archive. `against` is the `dist` folder of another version. */
export async function* rate(against?: string): AsyncGenerator<Figure> {
  const messages = sweepsOf(SCENES.steady, WARM_UP + SWEEPS).map((powers, sweep) =>
    JSON.stringify({
      time: Date.UTC(2026, 0, 1) + 1000 * sweep,
      powersDbm: Object.fromEntries(SITE.ports.map(({ id }, index) => [id, powers[index]])),
    }),
  );
  yield await compare('from adding the web role, on Redis', messages, [
    { backEnd: 'Redis', flags: WITHOUT_WEB },
    { backEnd: 'Redis' },
  ]);
  if (against !== undefined)
    yield await compare('against the other version, on SQLite', messages, [
      { backEnd: 'SQLite', build: resolve(against) },
      { backEnd: 'SQLite' },
    ]);
}
