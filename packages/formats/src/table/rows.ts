import { faultAt } from '../text/file.ts';
import type { Lines } from '../text/lines.ts';
import { holdsNothing, isBlank, isComment, rowsIn } from './cells.ts';
import { isUnit } from './columns.ts';
import { consoleLineReader } from './console-lines.ts';
import { findHeader, type Header, headerOf, holdsNumbers, noHeader, type TableKind, withUnits } from './header.ts';

export interface TableRow {
  line: number;
  cells: string[];
  /** Its writer stopped here: the file ends with no line end, or the header follows again. */
  last?: 'unended' | 'before-restart';
  /** Its cells can't be matched to the columns. */
  damage?: 'cut-off' | 'extra-cells';
}

/** Rows under one header. The same `header` object stands for as long as the columns stay the same. */
export interface Block {
  header: Header;
  rows: TableRow[];
}

/** The header is looked for in this many lines, and the rows among them settle how numbers and times are written. */
const FIRST_LINES = 1000;
/** The parser gets this many lines at a time, so no row may span more. */
const LINES_PER_PARSE = 100;

/** The rows of a table, without its titles, comments, blank rows and repeated headers. */
export async function* readTable(text: AsyncIterable<Lines>, name: string, kind: TableKind): AsyncGenerator<Block> {
  let first: string[] = [];
  let splitter: RowSplitter | undefined;
  const start = (): RowSplitter => {
    const header = findHeader(first, kind);
    if (!header) throw noHeader(name, first, kind);
    const made = new RowSplitter(header, kind);
    made.add(first.slice(header.line));
    first = [];
    return made;
  };
  const asTableLine = consoleLineReader();
  let unended = false;
  for await (const batch of text) {
    const lines = batch.lines.map(asTableLine);
    unended = batch.unended ?? false;
    if (splitter) splitter.add(lines);
    else first = first.concat(lines);
    const enough = first.length >= FIRST_LINES || lines.length === 0 || (first.length > 100 && first[99].length > 500);
    if (!splitter && enough && !unended) splitter = start();
    if (splitter) yield* splitter.take(lines.length > 0);
  }
  splitter ??= start();
  splitter.end(unended);
  yield* splitter.take(false);
}

const PART_OF_TIME = /^(\d\d?:\d\d|[ap]m$|utc$)/i;

/** Where spaces part the cells, they also part a date from its time, and a number from its unit. */
function rejoin(cells: string[], width: number): void {
  for (let at = cells.length - 1; at > 0 && cells.length > width; at--) {
    const belongs = /\d$/.test(cells[at - 1]) && (PART_OF_TIME.test(cells[at]) || isUnit(cells[at]));
    if (belongs) cells.splice(at - 1, 2, `${cells[at - 1]} ${cells[at]}`);
  }
}

class RowSplitter {
  private blocks: Block[] = [];
  private line: number;
  private previous: TableRow | undefined;
  /** Lines from one whose quote may yet be closed. */
  private open: string[] = [];
  private underHeader = true;

  constructor(
    private header: Header,
    private readonly kind: TableKind,
  ) {
    this.line = header.line;
  }

  /** The newest row can be kept back, since what follows it tells whether its writer stopped there. */
  take(keepNewest: boolean): Block[] {
    const blocks = this.blocks;
    const newest = blocks.at(-1);
    this.blocks = keepNewest && newest ? [{ header: newest.header, rows: newest.rows.splice(-1) }] : [];
    return blocks.filter(({ rows }) => rows.length > 0);
  }

  add(lines: readonly string[], areLast = false): void {
    const written = this.open.splice(0).concat(lines);
    for (let at = 0; at < written.length;) {
      const some = written.slice(at, at + LINES_PER_PARSE);
      const taken = this.addRows(some);
      if (taken === 0 && some.length < LINES_PER_PARSE && !areLast) return void (this.open = some);
      if (taken === 0) this.addRow(some[0], undefined);
      at += taken || 1;
    }
  }

  end(unended: boolean): void {
    this.add([], true);
    if (unended && this.previous?.line === this.line) this.previous.last = 'unended';
  }

  /** Returns how many lines it took. It stops where the rest must be parsed anew, and at a quote that is still open. */
  private addRows(written: readonly string[]): number {
    const { separator, columns } = this.header;
    const lines = written.map((line) => this.withoutNoise(line));
    const rows = rowsIn(lines, separator);
    let taken = 0;
    for (const cells of rows) {
      const span = rows.length === lines.length ? 1 : cells.join().split('\n').length;
      const isWhole = span === 1 || cells.length === columns.length;
      this.addRow(written[taken], isWhole ? cells : undefined, lines[taken]);
      if (!isWhole) return taken + 1;
      this.line += span - 1;
      taken += span;
      if (this.header.separator !== separator) break;
    }
    return taken;
  }

  /** `cells` are undefined where the line's quotes don't match. */
  private addRow(written: string, cells: string[] | undefined, text = this.withoutNoise(written)): void {
    const line = ++this.line;
    const { header } = this;
    if (text !== written && /[^\0]\0/.test(written)) this.push({ line, cells: [], damage: 'cut-off' });
    if (text === header.text) return this.restart(header);
    if (!/^"?\w/.test(text) && (holdsNothing(text) || isComment(text))) {
      const again = isComment(header.text) && this.otherHeader(text);
      return again ? this.restart(again) : undefined;
    }
    if (text.length > header.text.length && text.endsWith(header.text)) {
      this.push({ line, cells: [], damage: 'cut-off' });
      return this.restart(header);
    }
    if (cells) this.addCells(text, cells, line);
    else this.push({ line, cells: [], damage: 'cut-off' });
  }

  /** A power cut leaves zero bytes after what was written of a line, and DOS ends a file with Ctrl-Z. */
  private withoutNoise(text: string): string {
    if (!/[\0#]|\cZ/.test(text)) return text;
    const rest = text.slice(text.lastIndexOf('\0') + 1).replace(/\cZ$/, '');
    return rest.includes('"') || rest === this.header.text ? rest : rest.replace(/(?<=\d)\s+# .*/, '');
  }

  private addCells(text: string, cells: string[], line: number): void {
    const { header } = this;
    if (!holdsNumbers(header, cells)) {
      const united = this.underHeader && withUnits(header, cells);
      if (united) return this.restart(united);
      const again = this.otherHeader(text);
      if (again) return this.restart(again);
    }
    this.underHeader = false;
    const width = header.columns.length;
    if (cells.length <= width) return this.push({ line, cells });
    if (header.separator === ' ') rejoin(cells, width);
    const named = header.columns.findLastIndex((column) => column.text !== '') + 1;
    const extra = cells.length > width && !cells.slice(named).every(isBlank);
    this.push(extra ? { line, cells, damage: 'extra-cells' } : { line, cells });
  }

  private otherHeader(text: string): Header | null {
    const separators = new Set([this.header.separator, ',', ';', '\t'] as const);
    const headers = [...separators].map((separator) => headerOf(text, this.line, separator, this.kind));
    // A remark may happen to name two ports; a header names little else.
    const least = Math.min(this.header.known / this.header.columns.length, 0.7);
    return headers.find((header) => header && header.known / header.columns.length >= least) ?? null;
  }

  private restart(header: Header): void {
    if (this.previous) this.previous.last = 'before-restart';
    if (JSON.stringify(header.columns) !== JSON.stringify(this.header.columns) || header.text !== this.header.text) {
      this.header = header;
    }
    this.underHeader = true;
  }

  private push(row: TableRow): void {
    const block = this.blocks.at(-1);
    if (block?.header === this.header) block.rows.push(row);
    else this.blocks.push({ header: this.header, rows: [row] });
    this.previous = row;
  }
}

/** For a row whose `damage` is `extra-cells`. */
export function extraCells(name: string, header: Header, row: TableRow): Error {
  const hint =
    header.separator === ',' ? 'with decimal commas, separate cells by ";" or quote them' : 'name every column';
  return faultAt(name, row.line, `${row.cells.length} cells under ${header.columns.length} column names; ${hint}`);
}
