// How a scan's estimate is printed.
import type { ScanEstimate } from '@fringewatch/contracts';
import type { Stray } from '@fringewatch/field';
import { csvRow } from '@fringewatch/formats/output';
import { describeScan, scanFacts, scanNotes, strayTable } from '@fringewatch/views/scan';
import { ESTIMATE_LAYOUTS } from '../estimates/layouts.ts';
import type { Format } from '../options.ts';
import { printable } from '../output.ts';

function tableOf(estimate: ScanEstimate): string {
  const { status, reasons, scan } = estimate;
  const table = strayTable(estimate);
  const widths = table[0]?.map((_, column) => Math.max(...table.map((row) => row[column].length)));
  const count = scan.strays.length;
  const paragraphs = [
    [
      `${status === 'ok' ? status : status.toUpperCase()}: ${count || 'no'} stray${count === 1 ? '' : 's'} in ${describeScan(estimate)}`,
      ...reasons.map(({ message }) => `  ! ${message}`),
    ],
    table.map((row) => `  ${row.map((cell, column) => cell.padStart(widths[column])).join('  ')}`.trimEnd()),
    scanFacts(estimate).map(([label, text]) => `  ${label.padEnd(13)}${text}`),
    scanNotes(estimate).map((note) => `  ${note}`),
  ];
  const text = paragraphs.filter(({ length }) => length > 0).map((lines) => `${lines.join('\n')}\n`);
  // A plain minus can be pasted into a spreadsheet.
  return printable(text.join('\n').replaceAll('−', '-'));
}

const CSV_COLUMNS: Record<string, (scan: ScanEstimate['scan'], stray?: Stray) => number | null | undefined> = {
  angle_deg: (_, stray) => stray?.angleDeg,
  sigma_angle_deg: (_, stray) => stray?.sigma.angleDeg,
  place_x_m: (_, stray) => stray?.place?.eastM,
  place_y_m: (_, stray) => stray?.place?.northM,
  place_z_m: (_, stray) => stray?.place?.upM,
  taper_db: ({ zone }) => zone.taperDb,
  ripple_db: ({ zone }) => zone.rippleDb,
  phase_taper_deg: ({ zone }) => zone.phaseTaperDeg,
  phase_ripple_deg: ({ zone }) => zone.phaseRippleDeg,
};

/** The columns of `solve`, and then the scan's own. */
function csvOf(estimate: ScanEstimate): string {
  const { header, row } = ESTIMATE_LAYOUTS.csv;
  const { scan } = estimate;
  const own = [undefined, ...scan.strays].map((stray) =>
    Object.values(CSV_COLUMNS).map((cell) => {
      const value = cell(scan, stray);
      return value && Number(value.toPrecision(8));
    }),
  );
  // The name comes from a file's, and is the only cell that could hold a line end.
  const lines = (header + row({ ...estimate, site: estimate.site.replace(/\p{Cc}/gu, ' ') })).split('\n');
  return [Object.keys(CSV_COLUMNS), ...own].map((cells, at) => `${lines[at]},${csvRow(cells)}`).join('');
}

export const SCAN_LAYOUTS: Record<Format, (estimate: ScanEstimate) => string> = {
  table: tableOf,
  json: ESTIMATE_LAYOUTS.json.row,
  csv: csvOf,
};
