import { allOf, runStage, type Service, type ServiceContext } from '@fringewatch/runtime';
import { monitorStage } from './stage.ts';

export const startMonitor = (context: ServiceContext): Service =>
  allOf(context.sites.map((site) => runStage(context, monitorStage(site))));
