// A model together with its amplitudes in every look, and the edits from which the search makes its moves.
import { bestAmplitudes } from './amplitudes.ts';
import { CALIBRATED_SHARE, FIRST_NOISE, MOST_SIGMAS, PORT_SIGMAS, SIGNATURE_SIGMA } from './constants.ts';
import { Forward } from './forward.ts';
import { copyOfPath, type Model, openProcess, type Path, PORT_TERMS, stageAt } from './model.ts';
import type { Look, Rows } from './rows.ts';

/** What a learnt variance is taken to be before any data, and the most that it can be. */
export interface Expected {
  usual: number;
  most: number;
}

export interface FittedPath extends Path {
  /** The path's amplitude in each look. Only its phase against the other paths' matters. */
  amplitudes: Map<Look, [re: number, im: number]>;
}

export type Hypothesis = Model<FittedPath>;

export function expectedOf(term: number): Expected {
  const name = (['gain', 'slope', 'drift'] as const)[term] ?? 'response';
  return { usual: PORT_SIGMAS[name] ** 2, most: MOST_SIGMAS[name] ** 2 };
}

export function copyOf(model: Model<Path | FittedPath>): Hypothesis {
  const { paths, ports, portVariances, trend, floor, noise } = model;
  return {
    paths: paths.map((path) => ({
      ...copyOfPath(path),
      amplitudes: new Map('amplitudes' in path ? path.amplitudes : []),
    })),
    ports: [...ports],
    portVariances: [...portVariances],
    trend: [...trend],
    floor,
    noise: { ...noise },
  };
}

export function planePath({ ports }: Rows, id: number, offset: readonly number[], power: number, from = 0): FittedPath {
  return {
    id,
    offset: [...offset],
    odometer: [0, 0],
    driftScale: 1,
    signature: new Array<number>(2 * ports).fill(0),
    signatureVariances: [SIGNATURE_SIGMA ** 2, SIGNATURE_SIGMA ** 2],
    stages: [{ from, process: openProcess(power) }],
    amplitudes: new Map(),
  };
}

/** Plane waves on a perfect array. */
export function planeScene(rows: Rows, paths: FittedPath[], noise = FIRST_NOISE): Hypothesis {
  return {
    paths,
    ports: new Array<number>(rows.ports * rows.termsPerPort).fill(0),
    portVariances: Array.from({ length: rows.termsPerPort }, (_, term) => expectedOf(term).usual),
    trend: rows.trends.map(() => 0),
    floor: 0,
    noise: { ...noise },
  };
}

/** Narrows the priors of the gains and signatures, in place, to those of a calibrated array. */
export function onCalibratedArray(hypothesis: Hypothesis): Hypothesis {
  hypothesis.portVariances[PORT_TERMS.gain] *= CALIBRATED_SHARE;
  for (const path of hypothesis.paths)
    path.signatureVariances = [1, 1].map(() => CALIBRATED_SHARE * SIGNATURE_SIGMA ** 2) as [number, number];
  return hypothesis;
}

/** The gains are likelier to be those of a calibrated array than of one that is not. */
export const isCalibrated = ({ portVariances }: Model): boolean =>
  portVariances[PORT_TERMS.gain] < 3 * CALIBRATED_SHARE * PORT_SIGMAS.gain ** 2;

/** The same paths as plane waves, on ports that differ only in gain. */
export function flattened(rows: Rows, hypothesis: Hypothesis): Hypothesis {
  const flat = copyOf(hypothesis);
  for (const { signature } of flat.paths) signature.fill(0);
  flat.ports = flat.ports.map((value, at) => (at % rows.termsPerPort === PORT_TERMS.gain ? value : 0));
  return flat;
}

/**
 * A look's amplitudes as `Forward` takes them, with the reference's phase at zero. A path that has none yet starts near
 * zero.
 */
export function amplitudesIn({ paths }: Hypothesis, look: Look): Float64Array | undefined {
  const present = paths.filter((path) => stageAt(path, look.at)?.process);
  const reference = present[0].amplitudes.get(look);
  if (!reference) return undefined;
  const size = Math.hypot(...reference) + 1e-12;
  const [cos, sin] = [reference[0] / size, reference[1] / size];
  const amplitudes = new Float64Array(2 * present.length - 1);
  amplitudes[0] = size;
  for (let path = 1; path < present.length; path++) {
    const [re, im] = present[path].amplitudes.get(look) ?? [1e-3, 0];
    amplitudes[2 * path - 1] = re * cos + im * sin;
    amplitudes[2 * path] = im * cos - re * sin;
  }
  return amplitudes;
}

export const hasAmplitudes = ({ paths }: Hypothesis, look: Look): boolean =>
  paths.every((path) => path.amplitudes.has(look) || !stageAt(path, look.at)?.process);

export function storeAmplitudes(
  { paths }: Hypothesis,
  look: Look,
  present: readonly number[],
  amplitudes: Float64Array,
): void {
  present.forEach((index, path) =>
    paths[index].amplitudes.set(
      look,
      path === 0 ? [amplitudes[0], 0] : [amplitudes[2 * path - 1], amplitudes[2 * path]],
    ),
  );
}

/** Finds every look's best amplitudes. It starts from those that the look has, or else from those of the look before. */
export function solveAmplitudes(rows: Rows, hypothesis: Hypothesis, looks: readonly Look[]): void {
  const forward = new Forward(rows, hypothesis);
  let last: Float64Array | undefined;
  for (const look of looks) {
    forward.load(look);
    let start = amplitudesIn(hypothesis, look) ?? (last?.length === forward.unknowns ? last : undefined);
    // A ring would hold an unknown phase wherever it happened to start.
    if (!hasAmplitudes(hypothesis, look) && forward.processes.some(({ isRing }) => isRing)) {
      const priors = forward.processes.map((process) => (process.isRing ? openProcess(process.power) : process));
      start = bestAmplitudes(forward, start, { priors }).amplitudes;
    }
    last = bestAmplitudes(forward, start).amplitudes;
    storeAmplitudes(hypothesis, look, forward.present, last);
  }
}
