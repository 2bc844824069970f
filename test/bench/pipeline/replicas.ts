import { execFileSync } from 'node:child_process';
import { CROWDED_PATHS, starSweeps, sweepMessage } from '../../support/star.ts';
import { type Figure, rounded } from './figures.ts';
import { Rig } from './rig.ts';

/** These hold each site's first fits. */
const SWEEPS = 100;

/** Every site gets its next sweep when all have their estimates. */
function rateOf(replicaCount: number, siteCount: number) {
  const messages = starSweeps(SWEEPS, CROWDED_PATHS).map(sweepMessage);
  const ids = Array.from({ length: siteCount }, (_, index) => `site${index}`);
  return Rig.use('Redis', async (rig) => {
    const sites = ids.map((id) => rig.site(id));
    await rig.run(sites, '--only', 'windowing,monitor,notifier,recorder');
    const replicas = [];
    while (replicas.length < replicaCount) replicas.push(await rig.run(sites, '--only', 'solver', '--workers', '1'));
    // A replica has several busy threads, so on a small computer one alone would take most of the cores.
    for (const [core, { pid }] of replicas.entries())
      execFileSync('taskset', ['--all-tasks', '--cpu-list', '--pid', String(core), String(pid)]);
    const startMs = performance.now();
    for (const message of messages) {
      const due = rig.estimates + siteCount;
      for (const id of ids) rig.publish(id, message);
      await rig.hasHeard(due);
    }
    const framesPerSecond = (1000 * rig.estimates) / (performance.now() - startMs);
    await rig.hasStored(rig.estimates);
    const seconds = await Promise.all(replicas.map((replica) => replica.metric('process_cpu_seconds_total')));
    return { framesPerSecond, seconds };
  });
}

/** Sites that start together, through one replica and through two. The other roles have a process of their own. */
export async function* replicas(scale: number): AsyncGenerator<Figure> {
  const siteCount = Math.max(4, Math.ceil(24 * scale));
  const [one, two] = [await rateOf(1, siteCount), await rateOf(2, siteCount)];
  yield {
    name: `Two solver replicas on one core each, against one, on ${siteCount} sites that are learning`,
    ...{ value: two.framesPerSecond / one.framesPerSecond, unit: 'times', least: 1.7 },
    remark:
      `${rounded(one.framesPerSecond)} and ${rounded(two.framesPerSecond)} frames/s, of ${CROWDED_PATHS.length} paths; ` +
      `${rounded(one.seconds[0])} s of processor time alone, and ${two.seconds.map(rounded).join(' and ')} s together`,
  };
}
