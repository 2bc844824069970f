// The live stages of one site and its open alerts, with JSON between them and no log.
import { type AlertState, noAlerts, stepAlerts } from '@fringewatch/alerts';
import type { DeferredFrame, Frame, Result, Site, SolvedFrame } from '@fringewatch/contracts';
import { prepare, runJob } from '@fringewatch/estimation';
import { monitorStage } from '../../../services/monitor/src/stage.ts';
import type { RunJob } from '../../../services/solver/src/site/job-runner.ts';
import { type Loss, type RunStep, siteStage } from '../../../services/solver/src/site/stage.ts';
import { type Watched, watchedOf } from './frames.ts';

export const throughJson = <Value>(value: Value): Value => JSON.parse(JSON.stringify(value));

export const deferred = (frames: readonly Frame[]): DeferredFrame[] => frames.map((frame) => ({ deferred: frame }));

export interface Life extends Watched {
  losses: Loss[];
  /** The types of the alerts that are open at the end. */
  open: string[];
  saved: string;
}

/** As a thread would, which shares no object with its caller. */
export function jobsOf(site: Site): RunJob {
  const prepared = prepare(site);
  return (job) => structuredClone(runJob(prepared, structuredClone(job)));
}

/** One life of the process, from the stored state to the stored state. */
export async function live(
  site: Site,
  inputs: readonly (SolvedFrame | DeferredFrame | { isIdle: true })[],
  saved = '{}',
  run = jobsOf(site),
  runStep?: RunStep,
): Promise<Life> {
  const [solver, monitor] = [siteStage(site, run, runStep), monitorStage(site)];
  const stored = JSON.parse(saved);
  const states = {
    solver: solver.restore(stored.solver, solver.version),
    monitor: monitor.restore(stored.monitor, monitor.version),
    alerts: (stored.alerts ?? noAlerts()) as AlertState,
  };
  const results: Result[] = [];
  const losses: Loss[] = [];
  for (const input of inputs) {
    const { state, outputs, notes = [] } = await solver.step(states.solver, throughJson(input));
    states.solver = state;
    losses.push(...notes.filter((note) => 'cause' in note));
    for (const observed of outputs) {
      const stepped = await monitor.step(states.monitor, throughJson(observed));
      states.monitor = stepped.state;
      results.push(...stepped.outputs);
    }
  }
  for (const result of results) stepAlerts(states.alerts, result, 0, site);
  const open = states.alerts.open.map(({ event }) => event.type);
  return { ...watchedOf(results), losses, open, saved: JSON.stringify(states) };
}
