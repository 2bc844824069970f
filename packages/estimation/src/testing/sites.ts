// A small array, its sweeps and their keyframes, for the tests of the site model's parts.
import { cosinesOf, type Noise, seededRandom, simulateSweep, type Sweep, type Wave } from '@fringewatch/field';
import { prepare, type PreparedSetup } from '../prepared.ts';
import { addKeyframe, type Keyframe } from '../site/keyframes.ts';
import { rowsOf } from '../site/rows.ts';
import { scattered } from './arrays.ts';

export const setup: PreparedSetup = prepare({
  wavelengthM: 1,
  ports: scattered(24, 3),
  lines: [],
  model: { floor: false, trendDegree: 0, maxDopplerHz: 0, maxComponents: 6 },
  detector: {},
  phase: { sign: 1, offsetsDeg: [] },
  offsetsDb: new Array<number>(24).fill(0),
});
export const rows = rowsOf(setup);

export const DIRECT: Wave = { azimuthDeg: 40, elevationDeg: 10, powerDbm: -60, phaseDeg: 0 };
export const wall = (phaseDeg: number): Wave => ({ azimuthDeg: 130, elevationDeg: 25, powerDbm: -67, phaseDeg });
export const lorry = (phaseDeg: number): Wave => ({ azimuthDeg: 250, elevationDeg: 40, powerDbm: -70, phaseDeg });

/** How far a wave lies from the direct one, in direction cosines. No mirror image changes that. */
export function reachOf(wave: Wave): number {
  const [a, b] = [wave, DIRECT].map(cosinesOf);
  return Math.hypot(a.u - b.u, a.v - b.v);
}

/** The sweeps are counted from 1, as the learner counts them. */
export function sweepsOf(count: number, wavesAt: (at: number) => Wave[], seed = 1, gainErrorDb = 0): Sweep[] {
  const random = seededRandom(seed);
  const gainsDb = setup.ports.map(() => gainErrorDb * random.normal());
  const noise: Noise = { readingNoiseDb: 0.3, snrDb: 35 };
  return Array.from({ length: count }, (_, index) => ({
    powersDbm: simulateSweep(setup, wavesAt(index + 1), noise, random).powersDbm.map(
      (powerDbm, port) => powerDbm! + gainsDb[port],
    ),
  }));
}

export function keyframesOf(sweeps: readonly Sweep[], afterEach?: (keyframes: Keyframe[]) => void): Keyframe[] {
  const keyframes: Keyframe[] = [];
  sweeps.forEach((sweep, index) => {
    addKeyframe(keyframes, sweep, { at: index + 1, timeMs: 1000 * index });
    afterEach?.(keyframes);
  });
  return keyframes;
}
