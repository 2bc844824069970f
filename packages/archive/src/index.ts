export { Archive, type ArchivedFrame, type NewFrame } from './archive.ts';
export { ALL_TIME, type TimeRange } from './blocks.ts';
export { type ArchivedReading, READING_COLUMNS, type ReadingColumn } from './readings.ts';
export { DEFAULT_RETENTION, type EarlyLoss, type Retention } from './retention.ts';
export { SAMPLE_STEPS_MS } from './samples.ts';
