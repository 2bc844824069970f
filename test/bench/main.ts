// `npm run bench` runs every benchmark; `npm run bench -- NAME [ARGUMENT...]` runs one.
import { availableParallelism, cpus, loadavg } from 'node:os';

/** A benchmark prints Markdown, and sets `process.exitCode` if it misses a target. */
type Load = () => Promise<{ run: (args: string[]) => Promise<void> | void }>;

const BENCHMARKS: Record<string, Load> = {
  solver: () => import('./solver/index.ts'),
  scorecard: () => import('./scorecard.ts'),
  space: () => import('./space.ts'),
  pipeline: () => import('./pipeline/index.ts'),
  layouts: () => import('./layouts.ts'),
  alerts: () => import('./alerts.ts'),
  'false-alarms': () => import('./false-alarms.ts'),
  scan: () => import('./scan.ts'),
  files: () => import('./files.ts'),
  disk: () => import('./disk.ts'),
  archive: () => import('./archive/index.ts'),
};

const [wanted, ...args] = process.argv.slice(2);
if (wanted !== undefined && !Object.hasOwn(BENCHMARKS, wanted)) {
  console.error(`There is no benchmark "${wanted}". Choose from: ${Object.keys(BENCHMARKS).join(', ')}.`);
  process.exit(2);
}

const machine = `${availableParallelism()} cores of ${cpus()[0].model}`;
console.log(`${machine}, Node ${process.versions.node}, load ${loadavg()[0].toFixed(1)} at the start`);
for (const name of wanted === undefined ? Object.keys(BENCHMARKS) : [wanted]) {
  console.log(`\n## ${name}\n`);
  await (await BENCHMARKS[name]()).run(args);
}
