export { type ScanResult, solveScan } from './solve-scan.ts';
