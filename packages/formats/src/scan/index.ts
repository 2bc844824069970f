export type { ScanFileOptions } from './options.ts';
export { isScan, readScan, type ScanFile } from './read-scan.ts';
