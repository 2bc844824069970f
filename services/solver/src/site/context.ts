import type { AlertRules, Site } from '@fringewatch/contracts';
import type { Learner, PreparedSetup } from '@fringewatch/estimation';

/** What stays the same for every part of a site's solver while it takes in one frame. */
export interface Context {
  site: Site;
  prepared: PreparedSetup;
  learner: Learner;
  rules: AlertRules;
  /** The usual time from one sweep to the next, if known. */
  sweepSeconds?: number;
  /** The sweeps for which a change of path must last, to satisfy both `confirmSweeps` and `confirmSeconds` of the rules. */
  confirmSweeps: number;
  /** While learning, changes move the baselines and are not reported. */
  learning: boolean;
}
