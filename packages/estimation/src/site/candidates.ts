// Where one more path might lie.
import { difference, negated, type Offset } from '../model/offsets.ts';
import { withBestFit } from '../search/best-fit.ts';
import { scannerOf, slicesOf } from '../search/scan.ts';
import { beatPeaks } from './beat-scan.ts';
import { FEW_READINGS, SAME_PATH_RADIANS, SCREEN } from './constants.ts';
import { Forward } from './forward.ts';
import { amplitudesIn, copyOf, flattened, type Hypothesis, storeAmplitudes } from './hypothesis.ts';
import { isPresent, PORT_TERMS } from './model.ts';
import { type Look, paddedRow, type Rows, spaceOf } from './rows.ts';

/** The peaks of the residual's correlation with a wave, where each `run` of looks is first added in phase. */
function scanned(rows: Rows, hypothesis: Hypothesis, looks: readonly Look[], wanted: number, run: number): Offset[] {
  const { geometry, setup, units } = rows;
  const forward = new Forward(rows, hypothesis);
  const { space, timing } =
    units.doppler < 0
      ? { space: rows.space, timing: undefined }
      : spaceOf(
          setup,
          looks.map(({ sweep }) => sweep),
        );
  const gradients = looks.map((look) => {
    forward.load(look).evaluate(amplitudesIn(hypothesis, look)!);
    const [re, im] = [new Float32Array(geometry.rows), new Float32Array(geometry.rows)];
    const unit = hypothesis.noise.variance;
    forward.residuals.forEach((residual, row) => {
      re[paddedRow(geometry, row)] = unit * residual * forward.byRe[row];
      im[paddedRow(geometry, row)] = unit * residual * forward.byIm[row];
    });
    return { re, im };
  });
  const residuals = {
    samples: { sweeps: looks.length, timing },
    fieldGradient(look: number, re: Float32Array, im: Float32Array): void {
      re.set(gradients[look].re);
      im.set(gradients[look].im);
    },
  };
  const isSymmetric = hypothesis.paths.length === 1;
  return scannerOf(geometry)
    .peaks(residuals, space, slicesOf(space), wanted, isSymmetric, run)
    .map(({ offset }) => offset);
}

/** Offsets for one more path, the likeliest first. A path that never turns hides in the gains, so `steady` looks there too. */
export function candidatesOf(
  rows: Rows,
  hypothesis: Hypothesis,
  looks: readonly Look[],
  wanted: number,
  steady: boolean,
): Offset[] {
  const known = hypothesis.paths.filter(isPresent).map(({ offset }) => offset);
  // Each slice of delay, depth or Doppler shift is a scan of its own, so many slices get few looks.
  const affordable = Math.max(3, Math.floor((8 * SCREEN.looks) / slicesOf(rows.space).length));
  const some = spreadOver(looks, affordable);
  const lists = [scanned(rows, hypothesis, some, wanted, 1)];
  if (steady) {
    const bare = flattened(rows, hypothesis);
    bare.ports.fill(0);
    bare.noise.variance += bare.portVariances[PORT_TERMS.gain];
    const few = spreadOver(some, SCREEN.looks / 4);
    lists.push(scanned(rows, bare, few, wanted, few.length));
  }
  if (rows.count < FEW_READINGS) {
    const gainOf = (port: number): number => Math.exp(hypothesis.ports[port * rows.termsPerPort + PORT_TERMS.gain]);
    const powers = looks.map(({ amplitudes }) => amplitudes.map((size, row) => (size / gainOf(row % rows.ports)) ** 2));
    lists.push(beatPeaks(rows.space, powers, known, wanted));
  }
  const chosen: Offset[] = [];
  for (let rank = 0; rank < wanted; rank++)
    for (const { [rank]: offset } of lists)
      if (offset && chosen.every((other) => rows.space.separation(offset, other) > SAME_PATH_RADIANS / 2))
        chosen.push(offset);
  return chosen;
}

/** Where a newcomer would lie if the known paths were still as in the `last` look before it came, as they are on a slow link. */
export function intrudersOf(rows: Rows, hypothesis: Hypothesis, last: Look, looks: readonly Look[]): Offset[] {
  const unchanged = copyOf(hypothesis);
  const amplitudes = amplitudesIn(unchanged, last);
  const [before, now] = [last, looks[0]].map((look) => [...new Forward(rows, unchanged).load(look).present]);
  if (!amplitudes || before.join() !== now.join()) return [];
  for (const look of looks) storeAmplitudes(unchanged, look, now, amplitudes);
  return scanned(rows, unchanged, looks, 2, looks.length);
}

/** The offsets of the best scenes that the frame fit finds in one look, each with its strongest wave first. */
export function scenesOf({ setup, axes }: Rows, { sweep }: Look, most: number): Offset[][] {
  const options = { maxComponents: most, coherent: false };
  const scenes = withBestFit(setup, [sweep], options, ({ ranked }) =>
    ranked.slice(0, SCREEN.finalists).map(({ waves }) => waves.slice(0, most).map(({ offset }) => offset)),
  );
  // A sweep without times has no Doppler axis, which moves the axes after it.
  const lacksDoppler = setup.model.maxDopplerHz > 0 && !sweep.delaysMs?.some(Boolean);
  const doppler = setup.aperture.z ? 3 : 2;
  return (scenes ?? []).map((scene) =>
    scene.map((offset) => (lacksDoppler ? offset.toSpliced(doppler, 0, 0) : offset).slice(0, axes.length)),
  );
}

/**
 * Where a newcomer would lie if it outshines the known paths. The look is solved alone, its weaker waves are laid on the
 * known paths, and its strongest wave then gives the place.
 */
export function leadersOf(rows: Rows, { paths }: Hypothesis, look: Look, most: number): Offset[] {
  const known = paths.filter(isPresent).map(({ offset }) => offset);
  const [[, ...weaker] = []] = scenesOf(rows, look, Math.min(most, known.length + 1));
  const laid = [weaker, weaker.map(negated)].flatMap((waves) =>
    waves.flatMap((wave) =>
      known.map((offset) => {
        const leader = difference(offset, wave);
        const isSeen = (each: Offset): boolean =>
          waves.some((other) => rows.space.separation(difference(each, leader), other) < SAME_PATH_RADIANS);
        return { leader, seen: known.filter(isSeen).length };
      }),
    ),
  );
  return laid
    .sort((a, b) => b.seen - a.seen)
    .slice(0, 2 * known.length)
    .map(({ leader }) => leader);
}

/** Picks up to `count` evenly spaced items, ending with the last. */
export function spreadOver<Item>(items: readonly Item[], count: number): Item[] {
  if (items.length <= count) return [...items];
  return Array.from({ length: count }, (_, at) => items[Math.round(((at + 1) * items.length) / count) - 1]);
}
