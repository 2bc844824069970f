// Judges an array by paths whose phases change, over time or across a band. It needs no calibration.
import { NEPERS_PER_DB } from '../model/samples.ts';
import type { PreparedSetup } from '../prepared.ts';
import { LEAST_LOOKS, LEAST_PORTS, MOST_UNEXPLAINED, WEAK_DB } from './constants.ts';
import { explain } from './field-search.ts';
import { powersOf } from './field.ts';
import { likelySwaps } from './likely-swaps.ts';
import type { Recording } from './looks.ts';
import { type Mistake, mistakesIn } from './mistakes.ts';
import { OffsetGrid } from './offsets.ts';
import { mended, placesOf, sceneOf } from './places.ts';
import { isLean, type Verdict } from './verdict.ts';

/** Each round puts right what the last one found, and so sees smaller mistakes. */
const MOST_ROUNDS = 4;

/** An account with fewer mistakes and paths is preferred until its residual is this many times the other's. */
const SIMPLER_FITS_WITHIN = 1.15;

/** Nothing if no field explains how the `heard` ports' readings change. */
export function judgeByChange(
  setup: PreparedSetup,
  recording: Recording,
  heard: readonly number[],
): Verdict | undefined {
  const strong = heard.filter((port) => recording.levelsDb[port] > -WEAK_DB);
  if (recording.looks.length < LEAST_LOOKS || strong.length < LEAST_PORTS) return undefined;
  let first = explain(recording, placesOf(setup), strong);
  let best = judgeFrom(setup, recording, heard, [], first);
  const isClear = (): boolean => best !== undefined && best.mistakes.length < 2 && isLean(best, strong.length);
  const sizeOf = ({ mistakes, scene }: Verdict): number => mistakes.length + scene.waves.length;
  function consider(tried: Verdict | undefined): void {
    const isSimpler = best
      ? tried && sizeOf(tried) < sizeOf(best) && tried.residualDb < SIMPLER_FITS_WITHIN * best.residualDb
      : tried && tried.mistakes.length < 2;
    if (isSimpler) best = tried;
  }
  if (isClear()) return best;

  const pair = new OffsetGrid(first.problem).swapByBeats(first.problem);
  consider(judgeFrom(setup, recording, heard, [{ kind: 'swapped', ports: pair }]));
  if (isClear()) return best;

  // With ports out of place, a side lobe may fit as well as a path, and sound ports then seem to be at fault.
  const wide = explain(recording, placesOf(setup), strong, 'wide');
  if (wide.score < first.score) consider(judgeFrom(setup, recording, heard, [], (first = wide)));
  if (isClear() || first.field.paths.length === 0) return best;

  // Two swapped ports at the array's edge can bend the field to themselves, and then show as two other mistakes.
  for (const ports of likelySwaps(first, best?.mistakes.flatMap((mistake) => mistake.ports) ?? [])) {
    if (!isClear()) consider(judgeFrom(setup, recording, heard, [{ kind: 'swapped', ports }]));
  }
  return best;
}

/** Starts with the `supposed` swaps put right. `known` is the field with them so, if it has been found already. */
function judgeFrom(
  setup: PreparedSetup,
  recording: Recording,
  heard: readonly number[],
  supposed: readonly Extract<Mistake, { kind: 'swapped' }>[],
  known?: ReturnType<typeof explain>,
): Verdict | undefined {
  const { levelsDb } = recording;
  let places = supposed.reduce(mended, placesOf(setup));
  let usable = heard;
  const mistakes: Mistake[] = [...supposed];
  for (let round = 1; ; round++) {
    const strong = usable.filter((port) => levelsDb[port] > -WEAK_DB);
    if (strong.length < LEAST_PORTS) return undefined;
    const explained = round === 1 && known ? known : explain(recording, places, strong);
    const { field, usualMisfit, unexplained } = explained;
    if (field.paths.length === 0) return undefined;
    const isNamed = (port: number): boolean => mistakes.some(({ ports }) => ports.includes(port));
    const all = mistakesIn(explained, usable, levelsDb);
    // A port that still disagrees once it has been put right was not put right, or has two faults.
    const unmended = all.flatMap(({ ports }) => ports).filter(isNamed);
    const found = all.filter(({ ports }) => !ports.some(isNamed));
    if (found.length === 0 || round === MOST_ROUNDS) {
      if (unexplained > MOST_UNEXPLAINED || unmended.length > 0 || mistakes.length > heard.length / 3) return undefined;
      const weak = usable.filter((port) => !strong.includes(port));
      mistakes.push(
        ...found,
        ...weak.map((port): Mistake => ({ kind: 'weak', ports: [port], levelDb: levelsDb[port] })),
      );
      return {
        mistakes,
        scene: sceneOf(setup, field.paths, powersOf(field)),
        residualDb: Math.sqrt(usualMisfit) / NEPERS_PER_DB,
        isChanging: true,
      };
    }
    // A vague fault may be only the shadow of a mistake that has a name, so it waits until those are put right.
    const clear = found.filter(({ kind }) => kind !== 'faulty');
    for (const mistake of clear.length > 0 ? clear : found.slice(0, 1)) {
      mistakes.push(mistake);
      if (mistake.kind === 'swapped' || mistake.kind === 'misplaced') places = mended(places, mistake);
      else usable = usable.filter((port) => port !== mistake.ports[0]);
    }
  }
}
