import { IANAZone } from 'luxon';

const MINUTE_MS = 60_000;

export const isTimeZone = (name: string): boolean => IANAZone.isValidZone(name);

/** How far the zone's clocks are ahead of UTC. */
export const offsetMsAt = (timeZone: string, timeMs: number): number =>
  Math.round(IANAZone.create(timeZone).offset(timeMs)) * MINUTE_MS;
