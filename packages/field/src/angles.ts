export const TAU = 2 * Math.PI;
export const RADIANS_PER_DEGREE = Math.PI / 180;
export const SPEED_OF_LIGHT_M_PER_S = 299_792_458;

/** Azimuth runs clockwise from north, so east is 90°. */
export interface Bearing {
  azimuthDeg: number;
  elevationDeg: number;
}

/** Direction cosines: u east, v north. */
export interface Cosines {
  u: number;
  v: number;
}

export function cosinesOf({ azimuthDeg, elevationDeg }: Bearing): Cosines {
  const horizontal = Math.cos(elevationDeg * RADIANS_PER_DEGREE);
  return {
    u: Math.sin(azimuthDeg * RADIANS_PER_DEGREE) * horizontal,
    v: Math.cos(azimuthDeg * RADIANS_PER_DEGREE) * horizontal,
  };
}

/** A point outside the visible disc is put on the horizon. */
export function bearingOf({ u, v }: Cosines): Bearing {
  return {
    azimuthDeg: compassDeg(Math.atan2(u, v) / RADIANS_PER_DEGREE),
    elevationDeg: Math.acos(Math.min(1, Math.hypot(u, v))) / RADIANS_PER_DEGREE,
  };
}

/** Into [0, 360). */
export function compassDeg(degrees: number): number {
  return ((degrees % 360) + 360) % 360;
}

/** Into [−180, 180): the short way round. */
export function signedDeg(degrees: number): number {
  return compassDeg(degrees + 180) - 180;
}
