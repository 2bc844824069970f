import type { MissingCause } from '@fringewatch/contracts';

export type SkipCause =
  | Exclude<MissingCause, 'empty'>
  | 'out-of-range'
  | 'bad-phase'
  | 'unknown-port'
  | 'other-series'
  | 'bad-frequency'
  | 'bad-time'
  | 'bad-sweep'
  | 'clock'
  | 'cut-off'
  | 'extra-cells'
  | 'not-a-reading';

/** Receives all that is left out of a file, and all that is assumed about it. */
export interface Listener {
  /** Once for each cell or row. The detail names the line. */
  onSkip?: (cause: SkipCause, detail: string) => void;
  onRemark?: (text: string) => void;
}
