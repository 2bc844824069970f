import { emptyHistory } from '../grouping/history.ts';
import type { ScanPattern } from '../grouping/scan-boundary.ts';
import { initialRecency } from '../operators/old-sweeps.ts';
import type { WindowState } from '../pipeline.ts';
import type { Rules } from '../rules.ts';
import type { Numbering } from './numbering.ts';

export const STATE_VERSION = 3;

export interface SavedState {
  windows: WindowState;
  numberings: Numbering[];
}

export function upgraded(saved: SavedState, version: number, rules: Rules): SavedState {
  if (version >= 3) return saved;
  const { windows } = version >= 2 ? saved : fromVersion1(saved, rules);
  // Version 2 let sweeps of any age pass.
  return { ...saved, windows: { ...windows, recency: initialRecency() } };
}

/** Version 1 knew nothing of frequencies, clocks or the history, and called the scan's pattern `habits`. */
function fromVersion1(saved: SavedState, { frequencyHz }: Rules): { windows: Omit<WindowState, 'recency'> } {
  const { rules, groups, frames } = saved.windows;
  const { habits } = groups.scans as unknown as { habits: ScanPattern };
  const windows = {
    rules: { ...rules, frequencyHz, bandHz: null },
    clockOffsetsMs: [],
    frequencies: {},
    groups: { ...groups, scans: { open: groups.scans.open, pattern: habits }, history: emptyHistory() },
    frames,
  };
  return { windows };
}
