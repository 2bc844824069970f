import { z } from 'zod';
import { alertRulesSchema } from './alerts.ts';
import { curveSchema } from '../curve.ts';
import { alertmanagerSchema, emailSchema, webhookSchema } from './destinations.ts';
import { weeklySilenceSchema } from './silences.ts';
import { recordingSchema } from './recording.ts';
import { bandSchema } from './site-band.ts';
import { MAX_COMPONENTS, MAX_PORTS } from './site.ts';
import { sourceSchema } from '../sources.ts';
import { SAFE_NAME } from '../topics.ts';
import { isTimeZone } from '../zones.ts';

const name = z
  .string()
  .trim()
  .regex(/^[^\s\p{C}](\P{C}{0,62}[^\s\p{C}])?$/u, 'a name has 1 to 64 printable characters');
const path = z.string().min(1);
const metres = z.number().min(-1e7).max(1e7);
const azimuthDeg = z.number().min(-360).max(360);
const elevationDeg = z.number().min(-90).max(90);
const sigmaDeg = z.number().min(0).max(90).default(0);
const point = z.array(metres).min(2).max(3);
const pair = (item: z.ZodNumber): z.ZodTuple<[z.ZodNumber, z.ZodNumber], null> => z.tuple([item, item]);

const portSchema = z
  .strictObject({ id: name, x: metres.optional(), y: metres.optional(), z: metres.optional() })
  .refine(
    (port) => ((port.x ?? port.y) === undefined ? port.z !== undefined : port.x !== undefined && port.y !== undefined),
    {
      message: 'give both x and y, or z alone on a mast',
    },
  )
  .transform(({ id, x = 0, y = 0, z = 0 }) => ({ id, x, y, z }));

const lineSchema = z.strictObject({
  id: name,
  ports: z.array(name).min(2).max(MAX_PORTS).optional(),
  from: point.optional(),
  step: point.optional(),
  count: z.int().min(2).max(MAX_PORTS).optional(),
});

const anchorSchema = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.enum(['strongest', 'lowest']),
    azimuthDeg,
    elevationDeg,
    sigmaAzimuthDeg: sigmaDeg,
    sigmaElevationDeg: sigmaDeg,
    rangeM: z.number().positive().max(1e9).optional(),
  }),
  z.strictObject({
    kind: z.literal('hops'),
    azimuthDeg,
    sigmaAzimuthDeg: sigmaDeg,
    rangeM: z.number().min(1e4, 'must be at least 10 km; give it in metres, or with a unit').max(4e7),
    heightM: pair(z.number().min(5e4, 'must be at least 50 km; give it in metres, or with a unit').max(2e6))
      .refine(([low, high]) => low < high, 'give the lower height first')
      .optional(),
  }),
  z.strictObject({ kind: z.literal('horizon'), azimuthDeg, toleranceDeg: z.number().positive().max(180).default(30) }),
  z.strictObject({ kind: z.literal('ground') }),
]);

const sectorSchema = z.strictObject({
  azimuthDeg: pair(azimuthDeg)
    .refine(([from, to]) => from !== to, 'give two different azimuths; the sector runs clockwise from the first')
    .optional(),
  elevationDeg: pair(elevationDeg)
    .refine(([low, high]) => low <= high, 'give the lower elevation first')
    .optional(),
});

const modelSchema = z.strictObject({
  floor: z.boolean().default(false),
  trendDegree: z.int().min(0).max(4).default(0),
  maxDopplerHz: z.number().min(0).max(10_000).default(0),
  maxComponents: z.int().min(1).max(MAX_COMPONENTS).default(8),
});

const detectorSchema = z
  .strictObject({ floorDbm: z.number().optional(), ceilingDbm: z.number().optional(), curve: curveSchema.optional() })
  .refine(
    ({ floorDbm = -Infinity, ceilingDbm = Infinity }) => floorDbm < ceilingDbm,
    'floorDbm must be below ceilingDbm',
  );

const sweepSchema = z.strictObject({
  periodSeconds: z.number().min(0.001).max(86_400).optional(),
  combine: z.int().min(1).max(1000).default(1),
  timeoutSeconds: z.number().min(0.001).max(86_400).optional(),
});

const phaseSchema = z.strictObject({
  sign: z.literal([1, -1]).default(1),
  offsetsDeg: z.record(z.string(), z.number()).default({}),
});

export const siteSchema = z.strictObject({
  site: z.string().trim().regex(SAFE_NAME, 'use up to 64 letters, digits, _ and -, starting with a letter or digit'),
  frequencyHz: z.number().positive().optional(),
  wavelengthM: z.number().positive().optional(),
  band: bandSchema.optional(),
  ports: z.union([path, z.array(portSchema).max(MAX_PORTS)]).default([]),
  lines: z.array(lineSchema).max(MAX_PORTS).optional(),
  anchor: anchorSchema.optional(),
  sector: sectorSchema.optional(),
  calibration: z.union([path, z.record(z.string(), z.number().min(-200).max(200))]).default({}),
  phase: phaseSchema.prefault({}),
  model: modelSchema.prefault({}),
  detector: detectorSchema.prefault({}),
  sweep: sweepSchema.prefault({}),
  fitSeconds: z.number().min(0).max(3600).optional(),
  timeZone: z
    .string()
    .trim()
    .refine(isTimeZone, 'expected a zone such as Europe/Berlin, America/Denver or UTC')
    .optional(),
  dateOrder: z.enum(['dmy', 'mdy']).optional(),
  recording: recordingSchema.optional(),
  sources: z.array(sourceSchema).default([]),
  alerts: alertRulesSchema.prefault({}),
  webhooks: z.array(webhookSchema).default([]),
  alertmanagers: z.array(alertmanagerSchema).optional(),
  emails: z.array(emailSchema).optional(),
  silences: z.array(weeklySilenceSchema).max(100).optional(),
});

/** The keys of a site file, as a user writes them. */
export type SiteFile = z.input<typeof siteSchema>;
export type SiteSettings = z.output<typeof siteSchema>;
