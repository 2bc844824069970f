import type { ScanField, ScanSummary } from '@fringewatch/field';
import type { Estimate } from './estimate.ts';

export type { ScanKind, ScanReadings } from '@fringewatch/field';

export interface ScanEstimate extends Estimate {
  scan: ScanSummary;
}

export interface SolvedScan {
  estimate: ScanEstimate;
  field: ScanField;
}
