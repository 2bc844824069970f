import type { Estimate } from '@fringewatch/contracts';
import { CSV_HEADER, csvOf } from '@fringewatch/formats/output';
import type { Format } from '../options.ts';
import { tableOf } from './table.ts';

export const ESTIMATE_LAYOUTS: Record<Format, { header: string; row: (estimate: Estimate) => string }> = {
  table: { header: '', row: tableOf },
  // Not rounded, so that it is the very estimate that the pipeline publishes.
  json: { header: '', row: (estimate) => `${JSON.stringify(estimate)}\n` },
  csv: { header: CSV_HEADER, row: csvOf },
};
