import {
  type Handover,
  type Instruction,
  labelsAfter,
  type ObservedFrame,
  playsRecordings,
  type Result,
  type Site,
} from '@fringewatch/contracts';
import type { Stage } from '@fringewatch/runtime';
import { migratePorts } from './health/port-health.ts';
import { fallsSilent } from './health/silence.ts';
import { Monitor, type MonitorState, type Tick } from './step.ts';

function migrated(state: MonitorState): MonitorState {
  migratePorts(state.ports);
  return state;
}

export function monitorStage(site: Site): Stage<MonitorState, ObservedFrame | Handover | Instruction | Tick, Result> {
  const monitor = new Monitor(site);
  return {
    site: site.id,
    input: 'observations',
    output: 'results',
    version: 1,
    restore: (saved) => migrated((saved as MonitorState | undefined) ?? monitor.start()),
    step(state, input) {
      if ('inherited' in input) return { state: migrated({ ...state, ...input.inherited }), outputs: [] };
      if ('action' in input) {
        state.labels = labelsAfter(state.labels ?? [], input.action);
        return { state, outputs: [{ site: site.id, events: [], action: input.action }] };
      }
      return { state, outputs: monitor.step(state, [input]) };
    },
    tick: ({ pace }, { quietMs }) =>
      !playsRecordings(site) && fallsSilent(pace, quietMs, site) ? { quietMs } : undefined,
  };
}
