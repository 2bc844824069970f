import type { SiteEvent } from './event.ts';
import type { Silence } from './site/silences.ts';

/** What an operator has said of one track. Its bearing then, if it was fixed, finds the path again under a new track. */
export interface PathLabel {
  track: number;
  name?: string;
  ignore: boolean;
  azimuthDeg?: number;
  elevationDeg?: number;
}

/** These are logged among a site's frames, and reach the results by way of its model and its monitor. */
export type SiteCommand = { comment?: string } &
  /** A label that neither names nor ignores takes the track's label away. */
  (
    | { kind: 'label-path'; label: PathLabel }
    /** With no track, the site chooses by its file again. */
    | { kind: 'choose-anchor'; track: number | null }
    | { kind: 'relearn' }
  );

export type Command =
  | { kind: 'acknowledge' | 'accept'; alert: string; comment?: string }
  | { kind: 'silence'; silence: Silence }
  | { kind: 'end-silence'; silence: string }
  /** The events that a silence held back, and that still matter when it ends. */
  | { kind: 'release'; events: SiteEvent[] }
  /** It changes nothing, and is only recorded. */
  | { kind: 'download'; what: 'report' | 'readings' | 'estimates' | 'events'; from: string | null; to: string | null }
  | SiteCommand;

/** An operator's command. It ends up among the results, so every consumer meets it at the same place. */
export type Action = Command & { id: string; time: string; by: string };

/** An action on its way through a site's stages. */
export interface Instruction {
  action: Action;
}

export const isSiteCommand = (command: Command): command is SiteCommand =>
  ['label-path', 'choose-anchor', 'relearn'].includes(command.kind);

export function labelsAfter(labels: readonly PathLabel[], command: Command): PathLabel[] {
  // Another anchor gives every path another bearing.
  if (command.kind === 'choose-anchor') return labels.map(({ track, name, ignore }) => ({ track, name, ignore }));
  if (command.kind !== 'label-path') return [...labels];
  const { label } = command;
  const others = labels.filter(({ track }) => track !== label.track);
  return label.name === undefined && !label.ignore ? others : [...others, label];
}
