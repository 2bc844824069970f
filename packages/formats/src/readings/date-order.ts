import { type DateOrder, dateOrderOf, dependsOnOrder } from '../time/dates.ts';
import { readWrittenTime } from '../time/written.ts';
import { plainCell } from '../table/cells.ts';
import { readTable } from '../table/rows.ts';
import type { Lines } from '../text/lines.ts';
import type { Pass } from './pass.ts';
import { readingsTable } from './layout.ts';
import { timeColumnOf } from './time-column.ts';

const THREE_NUMBERS = /\d[ /-]\d+[ /-]\d/;

/** Whether day or month leads. Stops at the first date that settles it, or that shows that there is nothing to settle. */
export async function findDateOrder(
  text: AsyncIterable<Lines>,
  { name, site }: Pick<Pass, 'name' | 'site'>,
): Promise<DateOrder | undefined> {
  if (site.recording?.timeFormat) return undefined;
  let open = false;
  let previous = '';
  for await (const { header, rows } of readTable(text, name, readingsTable(site))) {
    const table = rows.map(({ cells }) => cells);
    const free = [...header.columns.keys()].filter((index) => !header.values.includes(index));
    const dated = table.slice(0, 50).some((cells) => free.some((index) => THREE_NUMBERS.test(cells[index] ?? '')));
    const column = dated ? timeColumnOf(header, table, free, site.recording) : undefined;
    for (const cell of column ? table.map((cells) => column.textOf(cells)) : []) {
      const date = cell.replace(/\d+:[\d:.,]+/, '');
      const written = date === previous ? null : readWrittenTime(plainCell(cell));
      previous = date;
      if (!written?.date) continue;
      // 03/03/2026 reads the same either way, but the next day won't.
      open ||= dependsOnOrder(written.date) || /(?<!\d)(\d\d?)[ /-]\1[ /-]/.test(date);
      const order = dateOrderOf(written.date);
      if (order) return order;
    }
    if (!open) return undefined;
  }
  return undefined;
}
