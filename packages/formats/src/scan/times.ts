import { InputError } from '@fringewatch/contracts';
import { parseTime } from '../time/parse.ts';
import { plainCell } from '../table/cells.ts';
import { type Column, columnsNamed } from '../table/columns.ts';
import { quantityOf } from '../table/quantities.ts';

const NAMES = [/^(time|timestamp|datetime|utc|gpstime|elapsed|elapsedtime|zeit)(utc)?$/, /^t$/];

export const timeColumn = (columns: readonly Column[]): number | undefined => columnsNamed(columns, ...NAMES)[0];

/** On the column's own scale, since drift needs only the times' spacing. NaN when it can't be read. */
export function timeIn(cell = ''): number {
  try {
    return quantityOf(cell)?.value ?? parseTime(plainCell(cell), { timeZone: 'UTC' });
  } catch (error) {
    if (error instanceof InputError) return NaN;
    throw error;
  }
}
