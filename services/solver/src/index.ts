import type { Service, ServiceContext } from '@fringewatch/runtime';
import { type SolverOptions, startFrameSolver } from './service.ts';
import { startSiteModels } from './site/service.ts';

export { type SolverOptions, startFrameSolver };

export function startSolver(context: ServiceContext, options: SolverOptions = {}): Service {
  const learntSites = new Set<string>();
  const [frames, models] = [startFrameSolver(context, options, learntSites), startSiteModels(context, learntSites)];
  return {
    async stop() {
      await frames.stop();
      await models.stop();
    },
  };
}
