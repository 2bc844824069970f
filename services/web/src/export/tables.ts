// The CSV that `export` prints and that the page downloads.
import type { ReadingColumn } from '@fringewatch/archive';
import { CSV_HEADER, csvOf, csvRow, LINK_COLUMNS, ownColumns, PATH_COLUMNS } from '@fringewatch/formats/output';
import type { Items } from './batches.ts';

export interface Table<Item> {
  header: string;
  row(item: Item): string;
}

const READING_TITLES: Record<ReadingColumn, string> = {
  phaseDeg: 'phase_deg',
  frequencyHz: 'frequency_hz',
  sweep: 'sweep',
};
const EVENT_COLUMNS = [
  ...ownColumns('time', 'site', 'id', 'type', 'severity', 'silenced', 'track', 'name', 'port', 'message'),
  ...PATH_COLUMNS,
  ...LINK_COLUMNS,
];

export const TABLES: { [What in keyof Items]: (columns: ReadingColumn[]) => Table<Items[What]> } = {
  readings(columns) {
    // A day has millions of rows and only a few names, so each name is escaped once.
    const cells = new Map<string, string>();
    const cellOf = (port: string): string => cells.get(port) ?? cells.set(port, csvRow([port]).slice(0, -1)).get(port)!;
    return {
      header: csvRow(['time', 'port', 'power_dbm', ...columns.map((column) => READING_TITLES[column])]),
      row: (reading) =>
        `${columns.reduce((row, column) => `${row},${reading[column] ?? ''}`, `${reading.time},${cellOf(reading.port)},${reading.powerDbm ?? ''}`)}\n`,
    };
  },
  estimates: () => ({ header: CSV_HEADER, row: csvOf }),
  events: () => ({
    header: csvRow(EVENT_COLUMNS.map(([title]) => title)),
    row: (event) => csvRow(EVENT_COLUMNS.map(([, cell]) => cell(event))),
  }),
};
