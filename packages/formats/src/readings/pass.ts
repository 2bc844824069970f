import type { Arrival, Site } from '@fringewatch/contracts';
import type { Label } from '../series/describe.ts';
import type { ClockRules } from './clock.ts';
import type { Listener } from './listener.ts';

/** A reading, or a wide row of them. */
export interface Entry {
  line: number;
  /** Numbers the ports, and each port's frequencies; 0 for a wide row. */
  channel: number;
  arrival: Arrival;
}

/** Which rows are the site's powers, as a first look through the file has shown. */
export interface Selection {
  /** The ports go by their own names, so a longer name that holds one is not theirs. */
  exactNames: boolean;
  /** The keys of further columns that proved to tell series apart. */
  identityKeys: string[];
  /** By the series' id. */
  leftOut: Map<string, Label>;
  remark?: string;
}

/** One reading of a file, from top to bottom. */
export interface Pass extends Listener {
  name: string;
  site: Site;
  rules: ClockRules;
  selection: Selection;
  /** Leave a wide row's powers unread, when only its time matters. */
  timesOnly?: boolean;
  /** Called when times without a zone were read as UTC. */
  onUtc?: () => void;
}
