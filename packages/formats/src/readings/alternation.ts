import { quantityOf } from '../table/quantities.ts';

const ROWS_WATCHED = 5000;
const LEAST_SWITCHES = 8;
/** A sender's level changes at least this many times less from row to row than it differs from another's. */
const LEAST_CONTRAST = 4;
/** Levels in whole decibels often repeat exactly. */
const LEAST_JUMP = 1;

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * Tells whether a column names senders that take turns: a port's rows switch to and fro between its values, and the
 * level jumps with each switch, while it hardly moves from one row of a value to that value's next.
 */
export class Alternation {
  private readonly ofSeries = new Map<unknown, { label: string; levels: Map<string, number> }>();
  private readonly jumps: number[] = [];
  private readonly drifts: number[] = [];
  private rows = 0;

  add(series: unknown, label: string, cell: string): void {
    const level = this.rows < ROWS_WATCHED ? quantityOf(cell)?.value : undefined;
    if (level === undefined) return;
    this.rows++;
    const own = this.ofSeries.get(series) ?? { label, levels: new Map<string, number>() };
    this.ofSeries.set(series, own);
    const earlier = own.levels.get(label);
    if (earlier !== undefined && label !== own.label) {
      this.jumps.push(Math.abs(level - own.levels.get(own.label)!));
      this.drifts.push(Math.abs(level - earlier));
    }
    own.label = label;
    own.levels.set(label, level);
  }

  get isFound(): boolean {
    const { jumps, drifts, rows } = this;
    if (jumps.length < Math.max(LEAST_SWITCHES, rows / 20)) return false;
    return median(jumps) > Math.max(LEAST_JUMP, LEAST_CONTRAST * median(drifts));
  }
}
