export { type Batch, fromArchive, type Items } from './batches.ts';
export { type Table, TABLES } from './tables.ts';
