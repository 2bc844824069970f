import { FADINGS, fadingProblem, type Imperfections, type SimulatedFading } from '@fringewatch/field';
import { z } from 'zod';

/** The least and the most of each, in site files, flags and the library alike. */
export const SIMULATION_RANGES = {
  gainErrorDb: [0, 20],
  slopeError: [0, 0.3],
  positionErrorM: [0, 1000],
  patternErrorDb: [0, 10],
  responseErrorDb: [0, 10],
  couplingDb: [-100, -3],
  scatterDb: [-100, 20],
  scatterSpreadHz: [0, 10_000],
  riceFactorDb: [-30, 60],
  dopplerSpreadHz: [0, 10_000],
} as const satisfies Record<Exclude<keyof (Imperfections & SimulatedFading), 'fading'>, [number, number]>;

const ranged = (key: keyof typeof SIMULATION_RANGES): z.ZodOptional<z.ZodNumber> =>
  z.number().min(SIMULATION_RANGES[key][0]).max(SIMULATION_RANGES[key][1]).optional();

const fadingSchema = z.object({
  fading: z.enum(FADINGS).optional(),
  riceFactorDb: ranged('riceFactorDb'),
  dopplerSpreadHz: ranged('dopplerSpreadHz'),
});

function checkFading(path: SimulatedFading, context: z.RefinementCtx): void {
  const message = fadingProblem(path);
  if (message) context.addIssue({ code: 'custom', message });
}

/** Parsing picks these keys out of others. */
export const imperfectionsSchema = z.object({
  gainErrorDb: ranged('gainErrorDb'),
  slopeError: ranged('slopeError'),
  positionErrorM: ranged('positionErrorM'),
  patternErrorDb: ranged('patternErrorDb'),
  responseErrorDb: ranged('responseErrorDb'),
  couplingDb: ranged('couplingDb'),
  scatterDb: ranged('scatterDb'),
  scatterSpreadHz: ranged('scatterSpreadHz'),
});

export const imperfectSimulationSchema = imperfectionsSchema.extend({
  paths: z.array(fadingSchema.superRefine(checkFading)),
});

const simulatedPathSchema = z.strictObject({
  azimuthDeg: z.number(),
  elevationDeg: z.number().min(-90).max(90),
  powerDbm: z.number().min(-250).max(100),
  phaseDeg: z.number().default(0),
  dopplerHz: z.number().optional(),
  excessPathM: z.number().min(0).optional(),
  ...fadingSchema.shape,
  fromSeconds: z.number().min(0).optional(),
  untilSeconds: z.number().positive().optional(),
  repeatSeconds: z.number().positive().optional(),
});

const simulatedFaultSchema = z.strictObject({
  port: z.string(),
  /** Added to the port's readings. Without it the port gives no value. */
  offsetDb: z.number().optional(),
  fromSeconds: z.number().min(0).optional(),
  untilSeconds: z.number().positive().optional(),
  repeatSeconds: z.number().positive().optional(),
});

export const simulatorSourceSchema = z.strictObject({
  kind: z.literal('simulator'),
  paths: z.array(simulatedPathSchema.superRefine(checkFading)).min(1),
  faults: z.array(simulatedFaultSchema).default([]),
  /** By default the site's `sweep.periodSeconds`, or else one second. */
  intervalSeconds: z.number().min(0.001).optional(),
  snrDb: z.number().default(40),
  readingNoiseDb: z.number().min(0).default(0.1),
  phaseNoiseDeg: z.number().min(0).optional(),
  ...imperfectionsSchema.shape,
  seed: z.int().default(1),
});
export type SimulatorSourceConfig = z.output<typeof simulatorSourceSchema>;

export const fileSourceSchema = z.strictObject({
  kind: z.literal('file'),
  path: z.string().min(1),
  /** Without it the file is sent as fast as it is taken. */
  sweepsPerSecond: z.number().positive().optional(),
});
export type FileSourceConfig = z.output<typeof fileSourceSchema>;
