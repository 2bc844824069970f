// Random problems with every term in, for holding derivatives and optimisers against each other.
import { type Random, seededRandom, type Setup, SPEED_OF_LIGHT_M_PER_S, type Sweep } from '@fringewatch/field';
import { geometryOf } from '../model/geometry.ts';
import { weighForSearch } from '../model/noise.ts';
import { samplesOf } from '../model/samples.ts';
import { type Problem, problemOf, type TermFactory } from '../model/term.ts';
import type { Optimiser, OptimiserFactory } from '../optimise/optimiser.ts';
import { prepare } from '../prepared.ts';

export interface Shape {
  seed: number;
  array: 'line' | 'plane' | 'solid';
  coherent?: boolean;
  frequencies: number;
  sweeps: number;
  timed: boolean;
  paths: number;
  ports?: number;
}

/** Its readings are random, and fit nothing. */
export function randomProblem(terms: TermFactory[], shape: Shape): Problem {
  const { array, coherent = false, frequencies, paths, ports: count = 10 } = shape;
  const random = seededRandom(shape.seed);
  const place = (isUsed: boolean): number => (isUsed ? random.between(-1.5, 1.5) : 0);
  const ports = Array.from({ length: count }, (_, port) => ({
    id: `p${port}`,
    x: place(true),
    y: place(array !== 'line'),
    z: place(array === 'solid'),
  }));
  const frequenciesHz = Array.from(
    { length: frequencies },
    (_, step) => SPEED_OF_LIGHT_M_PER_S * (0.995 + 0.004 * step),
  );
  const keys: Setup = {
    wavelengthM: 1,
    ports,
    lines: [],
    model: { floor: true, trendDegree: 1, maxDopplerHz: 1, maxComponents: 4 },
    detector: {},
    offsetsDb: ports.map(() => 0),
    phase: { sign: 1, offsetsDeg: [] },
    ...(frequencies > 1 && { band: { frequenciesHz, longestExcessM: 100 } }),
  };
  const setup = prepare(keys);
  const list = (draw: () => number): number[] => Array.from({ length: count * frequencies }, draw);
  const sweeps = Array.from({ length: shape.sweeps }, (): Sweep => ({
    powersDbm: list(() => -60 + 3 * random.normal()),
    phasesDeg: list(() => random.between(0, 360)),
    ...(shape.timed && { delaysMs: list(() => random.between(0, 500)) }),
  }));
  const geometry = geometryOf(setup, coherent);
  const samples = samplesOf(setup, geometry, sweeps);
  const orientation = {
    origin: [0.5, 0.6, 0.62] as [number, number, number],
    sign: random.uniform() < 0.5 ? (1 as const) : (-1 as const),
  };
  return problemOf(terms, { setup, geometry, samples, orientation }, paths + 1);
}

/** With every term free, at a point where the first path leads, so that no port lies in a null. */
export function openAtRandom(open: OptimiserFactory, problem: Problem, paths: number, random: Random): Optimiser {
  const optimiser = open(problem);
  const { layout, parameters } = optimiser;
  for (const term of problem.terms) optimiser.setState(term.name, 'free');
  for (const entry of layout.entries) {
    const { effect, sigma = 0.3 } = entry.parameter;
    const size = effect === 'phase' || effect === 'turn' ? Math.min(sigma, 0.5) : Math.min(sigma, 0.08);
    for (let sweep = 0; sweep < problem.samples.sweeps; sweep++) {
      for (const index of layout.unknownsOf(entry, paths, sweep))
        parameters[index] = effect === 'floor' ? random.between(0.05, 0.1) : size * random.between(-1, 1);
    }
    if (effect !== 'in-phase' || entry.term.scope !== 'path') continue;
    for (let path = 0; path < paths; path++)
      parameters[layout.indexOf(entry, path)] = path === 0 ? 1 : random.between(0.15, 0.25);
  }
  weighForSearch(optimiser);
  optimiser.expectNoise(0.01, Infinity);
  return optimiser;
}
