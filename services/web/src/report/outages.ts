export type Outage = [fromMs: number, toMs: number];

const MOST_OUTAGES = 10;

/** Those that a report lists, in order of time. */
export const longestOf = (outages: readonly Outage[]): Outage[] =>
  outages
    .toSorted((a, b) => b[1] - b[0] - (a[1] - a[0]))
    .slice(0, MOST_OUTAGES)
    .sort((a, b) => a[0] - b[0]);
