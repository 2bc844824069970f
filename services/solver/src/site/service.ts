import type { Site } from '@fringewatch/contracts';
import { allOf, runStage, type Service, type ServiceContext } from '@fringewatch/runtime';
import { LEARNT_FRAMES } from './constants.ts';
import { FitPool, type FitPoolOptions } from './fit-pool.ts';
import { type Note, siteStage } from './stage.ts';

/** `learntSites` is kept up to date with the sites whose model needs no frame solved alone. Only the cost depends on it. */
export function startSiteModels(context: ServiceContext, options: FitPoolOptions, learntSites: Set<string>): Service {
  const sites = [...context.sites];
  const pool = new FitPool(sites, options);
  const stages = allOf(sites.map((site) => startSiteModel(context, site, pool, learntSites)));
  return {
    async stop() {
      await stages.stop();
      await pool.close();
    },
  };
}

function startSiteModel(context: ServiceContext, site: Site, pool: FitPool, learntSites: Set<string>): Service {
  const { id } = site;
  let learntFrames = 0;
  let problem: string | undefined;
  const unprobe = context.health.probe(`${id}/fit`, 'notice', () => problem);

  function report(note: Note): void {
    if ('cause' in note) {
      context.drop(id, note.cause, note.count, note.detail);
      if (note.cause === 'fit-failed') problem = `The last fit of the site model failed: ${note.detail}`;
    } else if ('isFitted' in note) problem = undefined;
    else {
      learntFrames = note.isLearnt ? learntFrames + 1 : 0;
      if (note.seconds !== undefined) context.metrics.countEstimate(id, note.status, note.seconds);
    }
  }

  const stage = runStage(context, {
    ...siteStage(site, (job, need) => pool.run(id, job, need)),
    afterBatch(_state, notes) {
      notes.forEach(report);
      if (learntFrames >= LEARNT_FRAMES) learntSites.add(id);
      else learntSites.delete(id);
    },
  });
  return { stop: () => stage.stop().finally(unprobe) };
}
