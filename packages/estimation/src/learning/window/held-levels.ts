// Most paths keep their level while their phase turns. Such a path's amplitudes lie on a ring, and a prior that says so
// leaves a few ports enough readings to tell the paths from the array's faults.
import { HELD_LEVEL } from '../constants.ts';
import type { HeldLevel } from '../site-model.ts';
import type { WindowPath } from './hypothesis.ts';

const squareAt = (amplitudes: Float64Array, at: number): number => amplitudes[at] ** 2 + amplitudes[at + 1] ** 2 + 1e-9;

/** −2 ln of the ring's density at these amplitudes, less the 2π of each unknown that Laplace's approximation cancels. */
export function ringCostOf({ amplitudes }: WindowPath, first: WindowPath, { ratio, sigma }: HeldLevel): number {
  let cost = 0;
  for (let at = 0; at < amplitudes.length; at += 2) {
    const square = squareAt(first.amplitudes, at);
    cost += ((Math.sqrt(squareAt(amplitudes, at) / square) - ratio) / sigma) ** 2;
    cost += Math.log(2 * Math.PI * (sigma * ratio * square) ** 2);
  }
  return cost;
}

/**
 * The ring that this path should have next, if one is likelier than a Rician cloud.
 * `variance` is what the fit leaves unknown of a sweep's ratio, under the path's present prior.
 */
export function heldLevelOf(path: WindowPath, first: WindowPath, variance: number): HeldLevel | undefined {
  const { amplitudes, held } = path;
  const sweeps = amplitudes.length / 2;
  if (sweeps < HELD_LEVEL.leastSweeps) return undefined;
  let [sum, squares, firstPower, re, im, power] = [0, 0, 0, 0, 0, 0];
  for (let at = 0; at < amplitudes.length; at += 2) {
    const [own, ofFirst] = [squareAt(amplitudes, at), squareAt(first.amplitudes, at)];
    sum += Math.sqrt(own / ofFirst) / sweeps;
    squares += own / ofFirst / sweeps;
    firstPower += ofFirst / sweeps;
    power += own / sweeps;
    re += amplitudes[at] / sweeps;
    im += amplitudes[at + 1] / sweeps;
  }
  // A ring has drawn the ratios towards it, and kept only this share of what the readings say.
  const kept = held ? Math.min(1, Math.max(HELD_LEVEL.leastKept, 1 - variance / held.sigma ** 2)) : 1;
  const noise = variance / kept;
  const seen = ((squares - sum * sum) * sweeps) / (sweeps - 1) / kept ** 2;
  const least = Math.max((HELD_LEVEL.leastSpread * sum) ** 2, HELD_LEVEL.leastNoises * noise);
  const own = Math.max(least, seen - noise);
  const ofRing = 1 + Math.log(2 * Math.PI * (own + noise) * (sum * firstPower) ** 2);
  const ofCloud = 2 + 2 * Math.log(Math.max(power - re * re - im * im, 1e-12) / 2);
  return ofRing < ofCloud ? { ratio: sum, sigma: Math.sqrt(own) } : undefined;
}

export const isSameRing = (a?: HeldLevel, b?: HeldLevel): boolean =>
  a && b ? Math.abs(Math.log(a.sigma / b.sigma)) < HELD_LEVEL.sameSpread : a === b;
