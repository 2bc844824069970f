import type { SiteEvent } from './event.ts';
import type { Silence } from './site/silences.ts';

export type Command =
  | { kind: 'acknowledge' | 'accept'; alert: string; comment?: string }
  | { kind: 'silence'; silence: Silence }
  | { kind: 'end-silence'; silence: string }
  /** The events that a silence held back, and that still matter when it ends. */
  | { kind: 'release'; events: SiteEvent[] };

/** An operator's command. It is logged among the results, so every consumer meets it at the same place. */
export type Action = Command & { id: string; time: string; by: string };
