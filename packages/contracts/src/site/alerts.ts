import { RADIANS_PER_DEGREE } from '@fringewatch/field';
import { z } from 'zod';
import { EVENT_TYPES, SEVERITIES } from '../event.ts';

const sweeps = z.int().min(1).max(1_000_000);
const seconds = z
  .number()
  .positive()
  .max(366 * 86_400);

/** A name, from the site file or from an operator, applies to paths this close to its angles. */
export const USUAL_WITHIN_DEG = 10;

/** A path that the user knows, by the direction that it comes from. */
const knownPathSchema = z
  .strictObject({
    name: z.string().trim().min(1).max(80),
    azimuthDeg: z.number().min(0).max(360).optional(),
    elevationDeg: z.number().min(-90).max(90).optional(),
    withinDeg: z.number().positive().max(180).default(USUAL_WITHIN_DEG),
    ignore: z.boolean().default(false),
  })
  .refine((path) => path.azimuthDeg !== undefined || path.elevationDeg !== undefined, {
    message: 'Give azimuthDeg, elevationDeg or both',
  });
export type KnownPath = z.output<typeof knownPathSchema>;

const ignoredSchema = z.strictObject({
  types: z.array(z.enum(EVENT_TYPES)).default([]),
  ports: z.array(z.union([z.string().min(1), z.int().transform(String)])).default([]),
  /** Paths more than this far below the anchor path. Users write it with either sign. */
  belowDb: z.number().transform(Math.abs).default(40),
});

/** Where a rule has two forms, in sweeps and in seconds or in cosines and in degrees, both must be met. */
export const alertRulesSchema = z.strictObject({
  learnSweeps: sweeps.default(20),
  learnSeconds: seconds.optional(),
  confirmSweeps: sweeps.default(3),
  confirmSeconds: seconds.optional(),
  /** 0.05 when neither this nor `movedDeg` is given. */
  movedCosines: z.number().positive().max(2).optional(),
  movedDeg: z.number().positive().max(90).optional(),
  levelDb: z.number().positive().max(100).default(3),
  /** A move or a change of level must also be this many times its own sigma. */
  sigmas: z.number().min(0).max(100).default(4),
  silentSeconds: seconds.optional(),
  /** The signal is low when it stays this far under its usual level. Users write it with either sign. */
  signalLowDb: z.number().transform(Math.abs).pipe(z.number().positive().max(200)).default(20),
  /** The signal is also low when it stays under this level. */
  signalLowDbm: z.number().min(-250).max(100).optional(),
  /** The transmitter pauses in normal use, so a low or lost signal raises no event. */
  intermittent: z.boolean().default(false),
  paths: z.array(knownPathSchema).max(100).default([]),
  ignore: ignoredSchema.prefault({}),
  /** Where it differs from the type's usual one. */
  severity: z.partialRecord(z.enum(EVENT_TYPES), z.enum(SEVERITIES)).optional(),
});
export type AlertRules = z.output<typeof alertRulesSchema>;

/** True where no time is asked for or known. A clock that was set back counts as time passed. */
export function hasLasted(sinceMs: number | null, timeMs: number | null, seconds: number | undefined): boolean {
  return seconds === undefined || sinceMs === null || timeMs === null || Math.abs(timeMs - sinceMs) >= seconds * 1000;
}

const DEFAULT_MOVED_COSINES = 0.05;

/** The least move in direction cosines. Degrees count as they do at the array's broadside. */
export function movedCosinesOf({ movedCosines, movedDeg }: AlertRules): number {
  if (movedDeg === undefined) return movedCosines ?? DEFAULT_MOVED_COSINES;
  return Math.max(movedCosines ?? 0, Math.sin(movedDeg * RADIANS_PER_DEGREE));
}
