// Is there a signal to learn from? It may have sunk into the noise or to the detectors' floor, or the instrument may be
// repeating its last values.
import type { Sweep } from '@fringewatch/field';
import type { PreparedSetup } from '../prepared.ts';
import { FROZEN_COST, LOST_DB, NOISE_MISS_DB, USUAL_LEVEL_SWEEPS } from './constants.ts';
import { isPresent, powerOf, type SiteModel } from './model.ts';
import type { SweepEstimate } from './sweep-fit.ts';

export type Presence = 'present' | 'lost' | 'frozen';

export interface SignalMemory {
  /** The usual received level, and the sweeps that it rests on. */
  usualDbm?: number;
  sweeps: number;
  /**
   * A digest of each of the last sweep's readings, how many sweeps in a row have repeated it, and the share of readings
   * that usually repeat.
   */
  last?: string;
  repeats: number;
  repeatShare: number;
}

export const freshSignal = (): SignalMemory => ({ sweeps: 0, repeats: 0, repeatShare: 1 });

/** The mean power of the readings. */
export function receivedDbmOf(sweeps: readonly Sweep[]): number | undefined {
  let [sum, count] = [0, 0];
  for (const { powersDbm } of sweeps) {
    for (const powerDbm of powersDbm) {
      if (powerDbm === null) continue;
      sum += Math.exp((Math.LN10 / 10) * powerDbm);
      count++;
    }
  }
  return count > 0 ? 10 * Math.log10(sum / count) : undefined;
}

/** Readings without noise repeat too, so a repeat counts only by how seldom this site's readings have repeated so far. */
export function hasFrozen(memory: SignalMemory, { powersDbm }: Sweep): boolean {
  const bytes = Buffer.from(powersDbm.map((powerDbm) => Math.round(997 * (powerDbm ?? 0)) & 255));
  const last = Buffer.from(memory.last ?? '', 'base64');
  const same = bytes.reduce((count, byte, row) => count + Number(byte === last[row]), 0);
  memory.last = bytes.toString('base64');
  memory.repeats = same === bytes.length ? memory.repeats + 1 : 0;
  const isFrozen =
    memory.repeats > 1 &&
    -2 * memory.repeats * bytes.length * Math.log(memory.repeatShare) > FROZEN_COST &&
    memory.repeatShare < 0.8;
  if (!isFrozen) memory.repeatShare += (same / bytes.length - memory.repeatShare) / (memory.repeats > 0 ? 8 : 32);
  return isFrozen;
}

export function isAtFloor(
  { detector: { floorDbm = -Infinity }, offsetsDb }: PreparedSetup,
  { powersDbm }: Sweep,
): boolean {
  if (floorDbm === -Infinity) return false;
  const above = powersDbm.filter(
    (powerDbm, row) => powerDbm !== null && powerDbm > floorDbm + offsetsDb[row % offsetsDb.length],
  );
  return above.length < powersDbm.filter((powerDbm) => powerDbm !== null).length / 4;
}

/** A weak signal keeps its standing wave. Noise has a random pattern in its place, or none where detectors average it. */
export function hasSunk({ usualDbm = -Infinity }: SignalMemory, model: SiteModel, sweep: SweepEstimate): boolean {
  const dropDb = usualDbm - sweep.scaleDbm;
  if (dropDb < LOST_DB) return false;
  const restOf = (powers: number[]): number => 1 - Math.max(...powers) / powers.reduce((sum, power) => sum + power);
  const usualRest = restOf(model.paths.filter(isPresent).map(powerOf));
  const isFlat = dropDb > 2 * LOST_DB && restOf(sweep.paths.map(({ powerMw }) => powerMw)) < usualRest / 10;
  return isFlat || sweep.missDb > Math.max(NOISE_MISS_DB, 2 * model.residualDb) * (dropDb > 2.5 * LOST_DB ? 0.75 : 1);
}

/** A fade of hours should not become the usual level, so a fall is followed more slowly than a rise. */
export function takeLevel(memory: SignalMemory, receivedDbm: number): void {
  const gapDb = receivedDbm - (memory.usualDbm ??= receivedDbm);
  const span = gapDb > LOST_DB ? 8 : gapDb > 0 ? USUAL_LEVEL_SWEEPS.rising : USUAL_LEVEL_SWEEPS.falling;
  if (gapDb > -LOST_DB || memory.sweeps < 8) memory.usualDbm += gapDb / Math.min(++memory.sweeps, span);
}
