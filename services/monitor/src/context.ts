import type { AlertRules, Site } from '@fringewatch/contracts';

/** What stays the same for every part of the monitor while it takes in one frame. */
export interface Context {
  site: Site;
  rules: AlertRules;
  timeMs: number | null;
  /** True in the quiet time at the start, when no fault is raised. */
  learning: boolean;
}
