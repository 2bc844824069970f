// Whether an array faces as its site file says. Only some turns of it leave every path inside the sky and the sector.
import { compassDeg, type Scene } from '@fringewatch/field';
import { place } from '../directions/index.ts';
import { indexes } from '../numerics/statistics.ts';
import type { PreparedSetup } from '../prepared.ts';

/** Degrees clockwise, from the first to the second. */
export type Turns = [from: number, to: number][];

/**
 * The turns of the array's y axis from north that fit, within a quarter turn either way: half a turn more gives the
 * mirror image, which fits as well. Nothing if the site states no azimuth to test them against.
 */
export function fittingTurns(setup: PreparedSetup, scene: Scene): Turns | undefined {
  const { anchor, sector } = setup;
  if (!anchor || anchor.kind === 'ground') return undefined;
  const fits = (turnDeg: number): boolean => {
    const seen = (azimuthDeg: number): number => compassDeg(azimuthDeg - turnDeg);
    const [from, to] = sector?.azimuthDeg ?? [0, 360];
    const turned: PreparedSetup = {
      ...setup,
      anchor: { ...anchor, azimuthDeg: seen(anchor.azimuthDeg) },
      sector: compassDeg(to - from) === 0 ? sector : { ...sector, azimuthDeg: [seen(from), seen(to)] },
    };
    return place(turned, [scene]).reasons.every(({ code }) => code !== 'out-of-sight');
  };
  const turns: Turns = [];
  for (const turnDeg of indexes(181)
    .map((at) => at - 90)
    .filter(fits)) {
    const last = turns.at(-1);
    if (last?.[1] === turnDeg - 1) last[1] = turnDeg;
    else turns.push([turnDeg, turnDeg]);
  }
  return turns;
}
