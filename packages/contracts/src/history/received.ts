import type { TrackedFrame } from '../result.ts';

/** The mean power over a frame's ports. Where the estimate lacks it, as older stored ones do, the readings give it. */
export function receivedDbmOf({ estimate, ports }: TrackedFrame): number | null {
  if (estimate.receivedDbm !== undefined) return estimate.receivedDbm;
  const powersMw = ports.measuredDbm.flatMap((dbm) => (dbm === null ? [] : 10 ** (dbm / 10)));
  return powersMw.length === 0 ? null : 10 * Math.log10(powersMw.reduce((sum, mw) => sum + mw) / powersMw.length);
}
