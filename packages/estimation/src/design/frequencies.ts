// Frequencies for a band. Even steps repeat, so that a long path looks like a short one, and uneven steps don't.
import { seededRandom } from '@fringewatch/field';

/** The sets that are tried, as long as their frequencies times the lengths that they are tried at stay under `work`. */
const MOST = { tries: 400, work: 4e6 };
/** In cells of resolution for each frequency: twice what is searched by default, as two paths may differ by that. */
const CELLS_PER_FREQUENCY = 8;
const STEPS_PER_CELL = 4;
/** Each frequency strays by up to this share of a step from an even spacing. */
const JITTER = 0.45;

/** From 0 to 1: how alike, at the worst, two paths look whose lengths differ by over a cell. `shares` run from 0 to 1. */
export function worstLikeness(shares: readonly number[]): number {
  let worst = 0;
  for (let cells = 1; cells <= CELLS_PER_FREQUENCY * shares.length; cells += 1 / STEPS_PER_CELL) {
    const sum = (part: (radians: number) => number): number =>
      shares.reduce((total, share) => total + part(2 * Math.PI * cells * share), 0);
    worst = Math.max(worst, Math.hypot(sum(Math.cos), sum(Math.sin)) / shares.length);
  }
  return worst;
}

/** Ascending from one edge of the band to the other, in round numbers. The same request gives the same frequencies. */
export function unevenFrequencies(centreHz: number, bandwidthHz: number, count: number): number[] {
  const random = seededRandom(count);
  const rasterHz = 10 ** Math.floor(Math.log10(bandwidthHz / (20 * count)));
  const draw = (): number[] =>
    Array.from({ length: count }, (_, at) => {
      if (at === 0 || at === count - 1) return at / (count - 1);
      const offsetHz = (bandwidthHz * (at + random.between(-JITTER, JITTER))) / (count - 1);
      return (rasterHz * Math.round(offsetHz / rasterHz)) / bandwidthHz;
    });
  const tries = Math.min(MOST.tries, Math.floor(MOST.work / (STEPS_PER_CELL * CELLS_PER_FREQUENCY * count * count)));
  const [{ shares } = { shares: draw() }] = Array.from({ length: tries }, draw)
    .map((each) => ({ shares: each, likeness: worstLikeness(each) }))
    .sort((a, b) => a.likeness - b.likeness);
  return shares.map((share) => Number((centreHz + bandwidthHz * (share - 0.5)).toPrecision(13)));
}
