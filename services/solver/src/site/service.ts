import { availableParallelism } from 'node:os';
import type { JobResult } from '@fringewatch/estimation';
import { allOf, runStage, type Service, type ServiceContext } from '@fringewatch/runtime';
import { Piscina } from 'piscina';
import { LEARNT_FRAMES } from './constants.ts';
import { type SiteStage, siteStage } from './stage.ts';

/** The build puts it beside every other file. */
const WORKER_URL = new URL('./model-worker.js', import.meta.url).href;
/** With two, one site's long fit need not hold up another's. */
const THREADS = { least: 2, most: 4 };
/** Longer than the usual time between a site's fits, since a new thread compiles everything again. */
const IDLE_MS = 600_000;

function reporterOf(context: ServiceContext, site: string, learntSites: Set<string>): SiteStage['afterBatch'] {
  let learntFrames = 0;
  return (_state, notes) => {
    for (const note of notes) {
      if ('cause' in note) context.drop(site, note.cause, note.count, note.detail);
      else {
        learntFrames = note.isLearnt ? learntFrames + 1 : 0;
        if (note.seconds !== undefined) context.metrics.countEstimate(site, note.status, note.seconds);
      }
    }
    if (learntFrames >= LEARNT_FRAMES) learntSites.add(site);
    else learntSites.delete(site);
  };
}

/** `learntSites` is kept up to date with the sites whose model needs no frame solved alone. Only the cost depends on it. */
export function startSiteModels(context: ServiceContext, learntSites: Set<string>): Service {
  const sites = [...context.sites];
  const pool = new Piscina({
    filename: WORKER_URL,
    workerData: sites,
    minThreads: 0,
    maxThreads: Math.min(sites.length, THREADS.most, Math.max(THREADS.least, availableParallelism())),
    idleTimeout: IDLE_MS,
    recordTiming: false,
    resourceLimits: { maxYoungGenerationSizeMb: 8, maxOldGenerationSizeMb: 512 },
  });
  // A thread that dies between fits is replaced; one that dies in a fit fails that fit.
  pool.on('error', () => undefined);
  const stages = allOf(
    sites.map((site) =>
      runStage(context, {
        ...siteStage(site, (job) => pool.run({ site: site.id, job }) as Promise<JobResult>),
        afterBatch: reporterOf(context, site.id, learntSites),
      }),
    ),
  );
  return {
    async stop() {
      await stages.stop();
      await pool.destroy();
    },
  };
}
