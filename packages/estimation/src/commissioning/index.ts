export { commission, type Commissioning } from './commission.ts';
export type { CommissioningFinding } from './findings.ts';
export { SweepSample } from './sweep-sample.ts';
