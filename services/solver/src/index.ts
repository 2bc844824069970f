import type { Service, ServiceContext } from '@fringewatch/runtime';
import { LearntSites } from './learnt-sites.ts';
import { type SolverOptions, startFrameSolver } from './service.ts';
import type { FitPoolOptions } from './site/fit-pool.ts';
import { startSiteModels } from './site/service.ts';

export { type SolverOptions, startFrameSolver };

/** The solver role: threads that solve frames alone, and behind them each site's model. */
export function startSolver(context: ServiceContext, options: SolverOptions & FitPoolOptions = {}): Service {
  const learntSites = new LearntSites(context.log);
  const frames = startFrameSolver(context, options, learntSites);
  const models = startSiteModels(context, options, learntSites);
  return {
    async stop() {
      await frames.stop();
      await models.stop();
    },
  };
}
