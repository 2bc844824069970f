export { type Cell, csvRow } from './csv-row.ts';
export * from './estimate-csv.ts';
export * from './event-columns.ts';
