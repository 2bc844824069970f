import { isMast, type Layout, type PathSample, type PlacedEvent, type Sample } from '@fringewatch/contracts/history';
import { compassDeg } from '@fringewatch/field';

export interface Series {
  /** Null where a line must break. */
  values: (number | null)[];
  slot: number;
  /** Whose each value is. A slot passes from one track to the next. */
  tracks: (number | null)[];
  /** False for values from doubtful frames and of paths without a track, which are not joined by a line. */
  sound: boolean;
}

/** A pause of this many usual steps is a gap in the data. */
const GAP_STEPS = 4;
const USUAL_OVER_STEPS = 5;

/** The samples in order, with a sample that has no paths and no `unsure` wherever data is missing. */
export function withGaps(samples: readonly Sample[]): Sample[] {
  const sorted = samples.toSorted((a, b) => a[0] - b[0]).filter((sample, i, all) => sample[0] !== all[i + 1]?.[0]);
  const steps = sorted.slice(1).map(([at], index) => at - sorted[index][0]);
  return sorted.flatMap((sample, index): Sample[] => {
    const nearby = steps.slice(Math.max(0, index - USUAL_OVER_STEPS), index + USUAL_OVER_STEPS).sort((a, b) => a - b);
    const usual = nearby[Math.floor((nearby.length - 1) / 2)];
    return steps[index] > GAP_STEPS * usual ? [sample, [sample[0] + usual, 0, null, []]] : [sample];
  });
}

/** When no sweeps came: from the last one before each `silent` to its `resumed`, and from `silentFrom` on. */
export function silencesOf(
  samples: readonly Sample[],
  events: readonly PlacedEvent[],
  [from, to]: [number, number],
  silentFrom?: number,
): [number, number][] {
  const silences: [number, number][] = [];
  const turns = events.filter(({ event }) => event.type === 'silent' || event.type === 'resumed');
  turns.forEach(({ at, event }, index) => {
    if (event.type === 'resumed') return void (index === 0 && silences.push([from, at]));
    const lastSweep = samples.findLast((sample) => sample[0] <= at && (sample[1] > 0 || sample[3].length > 0));
    silences.push([Math.max(lastSweep?.[0] ?? at, turns[index - 1]?.at ?? -Infinity), turns[index + 1]?.at ?? to]);
  });
  if (silentFrom !== undefined && turns.at(-1)?.event.type !== 'silent') silences.push([silentFrom, to]);
  return silences.filter(([start, end]) => end > from && start < to);
}

/** A series per slot, so their number is bounded. A line breaks where its track changes or it leaps `longestStep`. */
export function seriesOf(
  samples: readonly Sample[],
  valueOf: (path: PathSample) => number | null,
  longestStep = Infinity,
): Series[] {
  const all = new Map<string, Series>();
  samples.forEach(([, unsure, , paths], index) => {
    paths.forEach((path, rank) => {
      const [track, slot] = path;
      const value = valueOf(path);
      if (value === null) return;
      const sound = unsure < 1 && track !== null;
      const key = track === null ? `rank ${rank}` : `${slot} ${sound}`;
      const series = all.get(key) ?? { values: samples.map(() => null), slot, tracks: samples.map(() => null), sound };
      const previous = series.values[index - 1] ?? null;
      const breaks =
        sound && previous !== null && (series.tracks[index - 1] !== track || Math.abs(value - previous) > longestStep);
      series.values[index] = breaks ? null : value;
      series.tracks[index] = track;
      all.set(key, series);
    });
  });
  return [...all].sort(([a], [b]) => a.localeCompare(b)).map(([, series]) => series);
}

/** How to plot the samples' directions: as most of them allow, so that one odd sweep doesn't swap the charts. */
export function directionsIn(samples: readonly Sample[], layout: Layout): 'bearings' | 'elevations' | 'offsets' {
  const solved = samples.filter(([, , , paths]) => paths.length > 0);
  if (solved.length === 0)
    return !layout.anchor ? 'offsets' : isMast(layout) ? 'elevations' : layout.axis ? 'offsets' : 'bearings';
  const sound = solved.filter(([, unsure]) => unsure < 1);
  const voters = (sound.length > 0 ? sound : solved).map(([, , , paths]) => paths);
  // Angles are of little use when only the anchor has one.
  const mostlyHave = (angle: 5 | 6): boolean =>
    2 *
      voters.filter((paths) => paths.filter((path) => path[angle] !== null).length >= Math.min(2, paths.length))
        .length >=
    voters.length;
  return mostlyHave(5) ? 'bearings' : mostlyHave(6) ? 'elevations' : 'offsets';
}

/** Where to cut the compass open for an axis: amid the widest arc with no bearing, so no path sweeps across north. */
export function compassCutDeg(azimuthsDeg: readonly number[]): number {
  const sorted = azimuthsDeg.map(compassDeg).sort((a, b) => a - b);
  let [cutDeg, widestDeg] = [0, 0];
  sorted.forEach((fromDeg, index) => {
    const arcDeg = (sorted[index + 1] ?? sorted[0] + 360) - fromDeg;
    if (arcDeg > widestDeg) [cutDeg, widestDeg] = [compassDeg(fromDeg + arcDeg / 2), arcDeg];
  });
  return cutDeg;
}
