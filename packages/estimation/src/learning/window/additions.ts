// Where one more path might be, and how well it does there.
import { negated, type Offset } from '../../model/offsets.ts';
import {
  BACKGROUND_PEAK,
  DOUBTFUL_VARIANCE_LEFT,
  FEW_READINGS,
  LASTING_RUN,
  PEAK_SIGMAS,
  PEAKS_TRIED,
  SAME_PATH_RADIANS,
  SHORT_WINDOW,
  WHITE_CORRELATION,
} from '../constants.ts';
import { beatPeaks } from './beat-scan.ts';
import { type Hypothesis, offsetsOf, powerOf } from './hypothesis.ts';
import { NONE, type WindowFit } from './window-fit.ts';

/** The ways to add one path, best first. */
export function additionsTo(fit: WindowFit, parent: Hypothesis, hints: readonly Offset[] = []): Hypothesis[] {
  if (parent.paths.length >= fit.options.pathLimit) return [];
  const { rows } = fit.space.geometry;
  const correlation = fit.correlationOf(parent);
  const isThorough =
    rows < FEW_READINGS && (fit.sweeps < SHORT_WINDOW || (fit.isScant && correlation > WHITE_CORRELATION / 2));
  const peaks = fit.peaks(parent, isThorough ? BACKGROUND_PEAK : PEAKS_TRIED);
  const seen: Offset[] = [];
  const startsAt = (offsets: readonly Offset[]): Hypothesis[] => {
    const known = seen.length;
    for (const offset of offsets)
      if (seen.every((each) => fit.space.separation(each, offset) > SAME_PATH_RADIANS)) seen.push(offset);
    return fit.extensions(parent, seen.slice(known));
  };
  const fitted = (start: Hypothesis): Hypothesis => fit.refine(fit.restartSweeps(start), NONE);
  const ranked = (all: Hypothesis[]): Hypothesis[] =>
    all.filter((each) => each.score < Infinity).sort((a, b) => a.score - b.score);

  const images = peaks.slice(0, 1).flatMap((peak) => imagesOf(parent, peak));
  const beats =
    isThorough && fit.isScant && parent.paths.length > 1
      ? beatPeaks(fit.space, fit.optimiser.samples, offsetsOf(parent), parent.array['port-gain'], PEAKS_TRIED + 1)
      : [];
  const lasting = lastingPeaks(fit, parent, correlation);
  const [highest, ...others] = startsAt([...peaks, ...images, ...hints, ...beats, ...lasting]);
  if (!highest) return [];
  const first = fitted(highest);
  // Where the highest peak of a long window is a patch of scatter, so are the others.
  if (!isThorough && fit.sweeps >= SHORT_WINDOW && correlation > WHITE_CORRELATION && isPatch(fit, parent, first))
    return ranked([first]);
  const tried = ranked([first, ...others.map(fitted)]);
  if (!isThorough) return tried;
  // The old paths may take up so much of a new one that only its image makes a peak, and not the highest.
  const missed = tried.slice(0, PEAKS_TRIED - 1).flatMap((each) => imagesOf(parent, offsetsOf(each).at(-1)!));
  return ranked([...tried, ...startsAt(missed).map(fitted)]);
}

/** The fitted paths take up part of a faint one, which then sinks among the scan's peaks of noise. But it lasts, and they don't. */
function lastingPeaks(fit: WindowFit, parent: Hypothesis, correlation: number): Offset[] {
  if (fit.isScant || fit.sweeps < LASTING_RUN * SHORT_WINDOW) return [];
  const isFaint =
    correlation > PEAK_SIGMAS / Math.sqrt(fit.optimiser.samples.exact.length) && correlation < WHITE_CORRELATION;
  return isFaint ? fit.peaks(parent, PEAKS_TRIED, LASTING_RUN) : [];
}

/** The newest path neither stands out from the scatter, nor takes much of it away. */
function isPatch(fit: WindowFit, without: Hypothesis, richer: Hypothesis): boolean {
  return (
    richer.variance > DOUBTFUL_VARIANCE_LEFT * without.variance &&
    powerOf(richer.paths[richer.paths.length - 1]) <= fit.aboveScatter(fit.scatterOf(richer))
  );
}

/** A weak wave's beat with a strong one is the same on its other side, and where two trade places, on that of both. */
function imagesOf({ paths, orientation }: Hypothesis, offset: Offset): Offset[] {
  const [first, second] = paths.toSorted((a, b) => powerOf(b) - powerOf(a)).map((path) => path.offset);
  const others = second ? [first, second] : orientation ? [first] : [];
  return others.map((other) => negated(offset).map((value, axis) => value + first[axis] + other[axis]));
}
