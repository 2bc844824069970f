import type { SolvedScan } from '@fringewatch/contracts';
import type { Figure } from './figure.ts';

/** The names of the scan's own axes. An upright or sloping flight has axes that are not east and north. */
export const axisNamesOf = ({ estimate: { scan } }: SolvedScan): string[] =>
  scan.kind === 'outdoors' && scan.shape === 'line' ? ['along'] : ['x', 'y', 'z'];

export const residualsOf = ({ field }: SolvedScan): number[] =>
  field.measuredDbm.map((dbm, row) => Number((dbm - field.fittedDbm[row]).toFixed(4)));

/** A row for each of `rows`: its place, and these columns. */
export function fieldNumbers(solved: SolvedScan, rows: number[], columns: Record<string, number[]>): Figure['numbers'] {
  const { placesM } = solved.field;
  const lists = [...placesM, ...Object.values(columns)];
  return () => [
    [...placesM.map((_, axis) => `${axisNamesOf(solved)[axis]}_m`), ...Object.keys(columns)],
    ...rows.map((row) => lists.map((list) => list[row])),
  ];
}
