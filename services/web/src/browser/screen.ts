import type { Tone } from '@fringewatch/views/browser';
import type { Answer, Condition } from '../wire.ts';
import type { Place } from './address.ts';

/** What the bars around a screen show. */
export interface Heading {
  title: string;
  subtitle: string;
  state: [Tone, string];
  detail: string;
  /** Set when what the screen shows is not how things are now. */
  outdated?: string;
  /** The text of the link back to the overview. */
  back?: string;
}

/** The overview, or one site. */
export interface Screen<Reply extends Answer = Answer> {
  element: HTMLElement;
  address(): string;
  show(reply: Reply): Heading;
  redraw(): void;
  /** False if the place is another screen's. */
  goTo?(place: Place): boolean;
}

export const CONDITION_LOOKS: Record<Condition, [Tone, string]> = {
  stale: ['bad', 'Stale'],
  'signal-lost': ['bad', 'Signal lost'],
  'signal-low': ['warn', 'Signal low'],
  paused: ['idle', 'Transmitter paused'],
  fault: ['bad', 'Fault'],
  behind: ['warn', 'Old data'],
  ahead: ['warn', 'Clock ahead'],
  recording: ['idle', 'Recording'],
  changed: ['note', 'Changed'],
  doubtful: ['warn', 'Doubtful'],
  waiting: ['idle', 'Waiting'],
  learning: ['good', 'Learning'],
  live: ['good', 'Live'],
};
