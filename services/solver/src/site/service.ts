import type { Site } from '@fringewatch/contracts';
import { allOf, runStage, type Service, type ServiceContext } from '@fringewatch/runtime';
import type { LearntSites } from '../learnt-sites.ts';
import { FitExchange } from './fit-exchange.ts';
import { FitPool, type FitPoolOptions } from './fit-pool.ts';
import { type Note, type RunStep, siteStage } from './stage.ts';
import { StepPool } from './step-pool.ts';

/** Each site's model runs in one replica, and the others stand by and help with its fits. */
export function startSiteModels(context: ServiceContext, options: FitPoolOptions, learntSites: LearntSites): Service {
  const sites = [...context.sites];
  const pool = new FitPool(sites, options);
  const steps = new StepPool(sites, options);
  const stages = allOf(sites.map((site) => startSiteModel(context, site, pool, learntSites, steps.runnerFor(site))));
  return {
    async stop() {
      await stages.stop();
      await Promise.all([pool.close(), steps.close()]);
    },
  };
}

function startSiteModel(
  context: ServiceContext,
  site: Site,
  pool: FitPool,
  learntSites: LearntSites,
  runStep?: RunStep,
): Service {
  const { id } = site;
  const exchange = context.log.isShared ? new FitExchange(context, site, pool) : undefined;
  let problem: string | undefined;
  const unprobe = context.health.probe(`${id}/fit`, 'notice', () => problem);

  function report(note: Note): void {
    if ('cause' in note) {
      context.drop(id, note.cause, note.count, note.detail);
      if (note.cause === 'fit-failed') problem = `The last fit of the site model failed: ${note.detail}`;
    } else if ('isFitted' in note) problem = undefined;
    else {
      learntSites.count(id, note.isLearnt);
      if (note.seconds !== undefined) context.metrics.countEstimate(id, note.status, note.seconds);
    }
  }

  const stage = runStage(context, {
    ...siteStage(site, (job, need) => exchange?.run(job, need) ?? pool.run(id, job, need), runStep),
    afterBatch: (_state, notes) => notes.forEach(report),
  });
  return {
    async stop() {
      await stage.stop();
      exchange?.stop();
      unprobe();
    },
  };
}
