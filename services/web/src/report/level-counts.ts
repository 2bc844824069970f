const BINS_PER_DB = 10;

const bump = (counts: Map<number, number>, bin: number, by = 1): unknown =>
  counts.set(bin, (counts.get(bin) ?? 0) + by);
const sumBelow = (counts: Map<number, number>, dbm: number): number =>
  [...counts].reduce((sum, [bin, count]) => sum + (bin < Math.round(BINS_PER_DB * dbm) ? count : 0), 0);

/** The spread of any number of levels, and their falls, in one pass and little memory. */
export class LevelCounts {
  count = 0;
  private readonly levels = new Map<number, number>();
  /** +1 where a fall ends and −1 where it began, so the sum below a level is the count of its downward crossings. */
  private readonly falls = new Map<number, number>();
  private lastBin = -Infinity;

  add(dbm: number): void {
    const bin = Math.round(BINS_PER_DB * dbm);
    this.count++;
    bump(this.levels, bin);
    if (bin < this.lastBin) {
      bump(this.falls, bin);
      bump(this.falls, this.lastBin, -1);
    }
    this.lastBin = bin;
  }

  /** The next level does not follow from the last, so it is no fall. */
  interrupt(): void {
    this.lastBin = -Infinity;
  }

  quantile(share: number): number {
    let count = 0;
    return (
      [...this.levels].sort(([a], [b]) => a - b).find(([, own]) => (count += own) >= share * this.count)![0] /
      BINS_PER_DB
    );
  }

  fallsUnder(dbm: number): number {
    return sumBelow(this.falls, dbm);
  }

  shareUnder(dbm: number): number {
    return sumBelow(this.levels, dbm) / this.count;
  }
}
