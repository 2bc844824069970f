import { writeFile } from 'node:fs/promises';
import type { SolvedScan } from '@fringewatch/contracts';
import type { ScanReportData } from '@fringewatch/views/scan-page';
import { checkPath, standalonePage } from './standalone.ts';

const rounded = (list: number[], decimals: number): number[] => list.map((value) => Number(value.toFixed(decimals)));

/** Checks the path at once, and gives the function that writes a scan's report there. */
export async function startScanReport(path: string): Promise<(input: string, solved: SolvedScan) => Promise<void>> {
  await checkPath(path);
  return async (input, { estimate, field }) => {
    const data: ScanReportData = {
      input,
      estimate,
      field: {
        placesM: field.placesM.map((list) => rounded(list, 7)),
        measuredDbm: rounded(field.measuredDbm, 4),
        fittedDbm: rounded(field.fittedDbm, 4),
        directDbm: rounded(field.directDbm, 4),
      },
    };
    await writeFile(path, await standalonePage('scan.js', data));
  };
}
