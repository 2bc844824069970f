import { InputError, quoted, saysNoValue } from '@fringewatch/contracts';
import { chooseSeries, ruledOutBy } from '../series/choose.ts';
import { HOLDS, isOtherUnit } from '../series/describe.ts';
import { isBlank } from '../table/cells.ts';
import { bareUnit, keyOfName } from '../table/columns.ts';
import { holdsNumbers } from '../table/header.ts';
import { readTable } from '../table/rows.ts';
import { faultAt } from '../text/file.ts';
import type { Lines } from '../text/lines.ts';
import { Alternation } from './alternation.ts';
import { readingsTable } from './layout.ts';
import type { Pass, Selection } from './pass.ts';
import { type Roles, rolesOf } from './roles.ts';
import { type RowSeries, rowSeriesOf } from './row-series.ts';

const MOST_SERIES = 200_000;
const INSTANTS_KEPT = 16;
/** Numbers in a column of another name are taken for measurements. */
const NUMBERED_LABELS =
  /^(channel|chan|ch|tx|id|band|bin|mode|device|deviceid|node|nodeid|station|source|src|from|addr|address|beam)$/;

const WORD_OR_ADDRESS = /^\s*([\p{L}_!]|0x|\d+[a-df][\da-f]*\s*$|([\da-f]+[:.-]){3,}[\da-f]+\s*$)/iu;

/** Finds the columns that tell two series apart, by rows that have the same port and time, or that take turns. */
class Clashes {
  private readonly firstRows = new Map<RowSeries, Map<string, readonly string[]>>();
  private count = 0;
  private readonly suspects: { at: number; count: number; values: Set<string>; turns: Alternation }[];

  constructor(private readonly roles: Roles) {
    const { unused, sample, header } = roles;
    const isText = (at: number): boolean => sample.some((cells) => WORD_OR_ADDRESS.test(cells[at] ?? ''));
    this.suspects = unused
      .filter((at) => isText(at) || NUMBERED_LABELS.test(header.columns[at].name))
      .map((at) => ({ at, count: 0, values: new Set(), turns: new Alternation() }));
  }

  get possible(): boolean {
    return this.suspects.length > 0;
  }

  add(series: RowSeries, cells: readonly string[]): void {
    const { time, sweep = -1, frequency = -1, layout } = this.roles;
    for (const { at, turns } of this.suspects) turns.add(series, cells[at], cells[layout.values[0]] ?? '');
    const when = `${time?.textOf(cells) ?? ''}${cells[sweep] ?? ''}`;
    if (isBlank(when)) return;
    // Wide rows that share a time may each hold other ports.
    const filled = layout.values.findIndex((at) => !isBlank(cells[at]));
    const instant = `${when} ${cells[frequency]} ${filled}`;
    const rows = this.firstRows.get(series) ?? new Map<string, readonly string[]>();
    this.firstRows.set(series, rows);
    const earlier = rows.get(instant);
    if (!earlier) return void (rows.size < INSTANTS_KEPT && rows.set(instant, cells));
    this.count++;
    for (const suspect of this.suspects.filter(({ at }) => cells[at] !== earlier[at])) {
      suspect.count++;
      if (suspect.values.size < 1000) suspect.values.add(cells[suspect.at]);
    }
  }

  /** A label differs in most clashes, and its values recur. A remark under a coarse clock does neither. */
  keys(): string[] {
    return this.suspects
      .filter(
        ({ count, values, turns }) =>
          turns.isFound || (2 * count >= this.count && count > 0 && count >= 2 * values.size),
      )
      .map(({ at }) => keyOfName(this.roles.header.columns[at].text));
  }
}

/** Lists a file's series and chooses among them. A file whose first rows hold only ports and numbers is read no further. */
export async function selectionOf(
  open: () => AsyncIterable<Lines>,
  { name, site }: Pick<Pass, 'name' | 'site'>,
  identityKeys: string[] = [],
): Promise<Selection> {
  const table = readingsTable(site);
  const found = new Map<string, RowSeries>();
  const [withNumbers, withText] = [new Set<string>(), new Set<string>()];
  const clashing = new Set(identityKeys);
  let under: { roles: Roles; seriesOf: ReturnType<typeof rowSeriesOf>; clashes: Clashes } | undefined;
  const noteClashes = (): void => under?.clashes.keys().forEach((key) => clashing.add(key));

  for await (const block of readTable(open(), name, table)) {
    const isFirst = !under;
    if (under?.roles.header !== block.header || !under.roles.sure) {
      noteClashes();
      try {
        const roles = rolesOf(block, table, site, identityKeys);
        const seriesOf = rowSeriesOf(roles, table.names, site, { exactNames: false, identityKeys });
        under = { roles, seriesOf, clashes: new Clashes(roles) };
      } catch (error) {
        // The reading proper reports this, with its place and after any graver fault.
        if (error instanceof InputError) break;
        throw error;
      }
    }
    const { roles, seriesOf, clashes } = under;
    for (const { cells, damage } of block.rows) {
      const series = damage || roles.labels.some((at) => at >= cells.length) ? undefined : seriesOf(cells);
      if (!series || (roles.unit !== undefined && isOtherUnit(bareUnit(cells[roles.unit] ?? '')))) continue;
      found.set(series.id, series);
      const value = cells[roles.layout.values[0]] ?? '';
      if (holdsNumbers(roles.header, cells)) withNumbers.add(series.id);
      else if (!isBlank(value) && !saysNoValue(value)) withText.add(series.id);
      if (clashes.possible && !ruledOutBy(series)) clashes.add(series, cells);
    }
    if (found.size > MOST_SERIES) {
      const labels = roles.labels.map((at) => quoted(roles.header.columns[at].text)).join(', ');
      throw faultAt(name, null, `over ${MOST_SERIES} series, told apart by ${labels || 'their names'}; export fewer`);
    }
    const isPlain = roles.sure && roles.labels.length === 0 && !clashes.possible;
    if (isFirst && isPlain && [...found.values()].every(({ exact }) => exact)) {
      return { exactNames: true, identityKeys, leftOut: new Map() };
    }
  }
  noteClashes();
  if (identityKeys.length === 0 && clashing.size > 0) return selectionOf(open, { name, site }, [...clashing]);

  // A field of text, such as a sensor's friendly name, is no rival to one of numbers.
  const all = [...found.values()].map((series) =>
    withText.has(series.id) && !withNumbers.has(series.id) && series.holds > HOLDS.doubtful
      ? { ...series, holds: HOLDS.doubtful }
      : series,
  );
  const { leftOut, refusal, remark } = chooseSeries(all, site);
  if (refusal) throw faultAt(name, null, refusal);
  const byId = all.flatMap((series) => (leftOut.has(series) ? [[series.id, leftOut.get(series)!] as const] : []));
  return { exactNames: false, identityKeys, leftOut: new Map(byId), remark };
}
