// `npm run bench -- pipeline [MEASURE...] [--scale 0.1] [--against DIST] [--log SQLite]`: the built command and local servers, on the 97-port star.
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { type Figure, HEADER, meetsTarget, rowOf } from './figures.ts';
import { giants } from './giants.ts';
import { latency } from './latency.ts';
import { neighbour } from './neighbour.ts';
import { replicas } from './replicas.ts';
import { BACK_ENDS, type Choices } from './rig.ts';
import { sites } from './sites.ts';
import { soak } from './soak.ts';
import { readings, sweeps } from './throughput.ts';

/** `scale` shortens or lengthens a measure. */
const MEASURES: Record<string, (scale: number, choices: Choices) => AsyncIterable<Figure>> = {
  sweeps,
  readings,
  latency,
  neighbour,
  giants,
  replicas,
  sites,
  soak,
};

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { scale: { type: 'string' }, against: { type: 'string' }, log: { type: 'string' } },
  });
  const scale = Number(values.scale ?? 1);
  const names = Object.keys(MEASURES);
  const backEnds = BACK_ENDS.filter((each) => each === (values.log ?? each));
  if (!(scale > 0) || backEnds.length === 0 || positionals.some((name) => !names.includes(name))) {
    console.error(
      `Usage: npm run bench -- pipeline [${names.join('|')}]... [--scale FACTOR] [--against DIST] [--log ${BACK_ENDS.join('|')}]`,
    );
    process.exit(2);
  }
  console.log(HEADER);
  for (const name of positionals.length > 0 ? positionals : names) {
    for await (const figure of MEASURES[name](scale, {
      against: values.against && resolve(values.against),
      backEnds,
    })) {
      console.log(rowOf(figure));
      if (!meetsTarget(figure)) process.exitCode = 1;
    }
  }
}
