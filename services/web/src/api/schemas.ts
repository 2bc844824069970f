// What the API takes and gives. Answers are open objects, since later releases add fields.
import { EVENT_TYPES, instantSchema, SEVERITIES, silenceRequestSchema } from '@fringewatch/contracts';
import { METHODS } from '@fringewatch/field';
import { z } from 'zod';
import { CONDITIONS } from '../wire.ts';

const number = z.number();
const maybe = number.nullable();
const names = z.array(z.string());
const reflector = z
  .looseObject({ eastM: number, northM: number, upM: number })
  .optional()
  .describe('Where one bounce would lie');

const component = z.looseObject({
  ...{ powerDbm: number, phaseDeg: number, du: number, dv: maybe, azimuthDeg: maybe, elevationDeg: maybe },
  dopplerHz: number.optional(),
  excessPathM: number.optional().describe('How much further it came than the earliest path'),
  excessRepeatM: number.optional().describe('The band repeats, so the path may be longer by any multiple of this'),
  reflector,
  reflectorDistancesM: z
    .array(number)
    .optional()
    .describe('Where the band repeats: the nearest distances at which one bounce may lie'),
  width: number.optional().describe('The RMS half width of a wide reflector, in direction cosines'),
  dw: number.optional(),
  mode: z.string().optional().describe('Hops and layer, such as 2F'),
  virtualHeightM: number.optional(),
  assumed: names.optional().describe('The values that come from the site file, and were not measured'),
  fading: z
    .looseObject({
      meanPowerDbm: number,
      riceFactorDb: number.optional().describe('Steady over fading power, within ±30 dB'),
      dopplerSpreadHz: number.optional().describe('The RMS width of its spectrum'),
      sigma: z.looseObject({ meanPowerDb: number }),
    })
    .optional()
    .describe('Over the sweeps since the path last changed'),
  track: z.int().optional(),
  sigma: z.record(z.string(), z.unknown()).describe('One standard deviation of each number'),
});

const estimate = z.looseObject({
  ...{ schema: z.literal(1), site: z.string(), seq: z.int(), time: instantSchema, method: z.enum(METHODS) },
  status: z.enum(['ok', 'doubtful', 'unsolved']),
  reasons: z.array(z.looseObject({ code: z.string(), message: z.string() })),
  directions: z.enum(['absolute', 'ambiguous', 'relative']),
  reference: z.int(),
  components: z.array(component),
  alternatives: z.array(z.array(component)),
  residualDb: maybe,
  receivedDbm: number.optional().describe('The mean power over the ports'),
  learnt: z.literal(true).optional().describe('The site model gave it, and not the frame alone'),
  levelsMaySwap: z.literal(true).optional().describe("Power can't tell which of the two paths has which level"),
  detectionLimitDbm: number.optional().describe('A weaker path may have been missed'),
  fade: z
    .looseObject({
      depthDb: number.describe('The deepest that the paths can make, below the strongest alone'),
      secondAntenna: z.looseObject({ distanceM: number, azimuthDeg: number, elevationDeg: number }).optional(),
    })
    .optional(),
  ports: z.looseObject({ used: z.int(), missing: names, rejected: names }),
});

const pathState = z.looseObject({
  relativeDb: number,
  du: number,
  dv: maybe,
  azimuthDeg: maybe,
  elevationDeg: maybe,
  reflector,
});

const portTerms = z
  .looseObject({
    gainDb: number.describe("Above the ports' mean, after calibration"),
    slope: number.describe('dB read per dB'),
    eastM: number.describe('From its stated place'),
    ...{ northM: number, upM: number },
  })
  .partial();

const array = z
  .looseObject({
    ...{ schema: z.literal(1), site: z.string(), time: instantSchema, sweeps: z.int(), residualDb: number },
    ports: z.array(portTerms.extend({ port: z.string(), sigma: portTerms })),
    couplingDb: number.optional().describe('The strongest leak from one port into another'),
    scatterDb: number.optional().describe('The diffuse field, relative to all the power'),
    signatureDb: number.optional().describe("The RMS distance of the paths' signatures from plane waves"),
    sigma: z.looseObject({ couplingDb: number, scatterDb: number }).partial().optional(),
  })
  .describe("A term is absent where the readings don't show it");

const event = z.looseObject({
  ...{ schema: z.literal(1), id: z.string(), site: z.string(), time: instantSchema, type: z.enum(EVENT_TYPES) },
  ...{ track: z.int().optional(), name: z.string().optional(), port: z.string().optional() },
  ports: names.optional().describe('All the ports that failed or recovered together'),
  rate: z
    .looseObject({ cosinesPerMinute: number, degPerMinute: number.optional() })
    .optional()
    .describe('Of a path that keeps moving'),
  ...{ before: pathState.nullable(), after: pathState.nullable(), message: z.string() },
  fade: z
    .looseObject({ beforeDb: number, afterDb: number })
    .optional()
    .describe('The deepest fade that the paths can make, without this change and with it'),
  severity: z.enum(SEVERITIES),
  url: z.url().describe("The event's page"),
  helpUrl: z.url().describe('What to check after an event of this type'),
  silenced: z.boolean().optional().describe('A silence kept it from webhooks, e-mail and Alertmanager'),
});

const alert = event
  .extend({
    silenced: z.boolean().describe('A silence covers it now'),
    acknowledged: z.looseObject({ by: z.string(), time: instantSchema, comment: z.string().optional() }).nullable(),
    latest: event.nullable().describe('The last of the later events about the same cause'),
  })
  .describe('The event that opened the alert, with what has happened since');

export const SCHEMAS = {
  Site: z.looseObject({
    id: z.string(),
    condition: z.enum(CONDITIONS),
    detail: z.string(),
    openAlerts: z.int(),
    signal: z.enum(['ok', 'low', 'lost']).nullable().describe('In the latest sweep'),
    receivedDbm: maybe.describe('The mean power over the ports in the latest sweep'),
    estimate: estimate.nullable(),
  }),
  Estimate: estimate,
  LearntArray: array,
  Event: event,
  Reading: z.looseObject({
    time: instantSchema,
    port: z.string(),
    powerDbm: maybe.describe('Before calibration'),
    ...{ phaseDeg: number.optional(), frequencyHz: number.optional(), sweep: number.optional() },
  }),
  Alert: alert,
  Silence: z.looseObject({ ...silenceRequestSchema.shape, id: z.string(), from: instantSchema, by: z.string() }),
  Action: z.looseObject({
    id: z.string(),
    time: instantSchema,
    by: z.string(),
    kind: z.enum([
      'acknowledge',
      'accept',
      'silence',
      'end-silence',
      'release',
      'label-path',
      'choose-anchor',
      'relearn',
      'download',
    ]),
  }),
  PathLabel: z.looseObject({
    ...{ track: z.int(), name: z.string().optional(), ignore: z.boolean() },
    ...{ azimuthDeg: number.optional(), elevationDeg: number.optional() },
  }),
  Commissioning: z.looseObject({
    ...{ from: instantSchema, to: instantSchema, sweeps: z.int(), ready: z.boolean() },
    findings: z.array(z.looseObject({ kind: z.string(), ports: names, message: z.string() })),
    notes: names.describe('What these sweeps could not show'),
  }),
  Error: z.looseObject({ error: z.string() }),
};
export type SchemaName = keyof typeof SCHEMAS;

export const MOST_ITEMS = 10_000;

export const spanQuerySchema = z.strictObject({
  from: z.string().optional().describe("The earliest time, in ISO 8601. Without a zone it is the site's"),
  to: z.string().optional().describe('The time to stop before'),
  limit: z.coerce
    .number()
    .int()
    .min(1)
    .default(1000)
    .describe(`Items on a page, of which ${MOST_ITEMS} at most are given`),
  cursor: z
    .string()
    .regex(/^-?\d{1,16}_\d{1,9}$/, 'take it from "next"')
    .optional()
    .describe('Set in `next`'),
});
export type SpanQuery = z.output<typeof spanQuerySchema>;

export const remarkSchema = z.strictObject({ comment: silenceRequestSchema.shape.comment });

export const periodQuerySchema = z.strictObject({
  from: z.string().min(1).describe("The period's start, in ISO 8601. Without a zone it is the site's"),
  to: z.string().min(1).describe("The period's end"),
});

export const exportQuerySchema = spanQuerySchema
  .pick({ from: true, to: true })
  .extend({ what: z.enum(['readings', 'estimates', 'events']).default('readings') });

export const silenceBodySchema = silenceRequestSchema.extend({
  until: instantSchema.optional(),
  forSeconds: z
    .number()
    .positive()
    .max(10 * 366 * 86_400)
    .optional()
    .describe("In the place of `until`, by the server's clock"),
});

export const labelBodySchema = remarkSchema.extend({
  name: z.string().trim().min(1).max(80).nullable().optional().describe('Null takes the name away'),
  ignore: z.boolean().optional().describe('Its changes raise no event'),
});

export const anchorBodySchema = remarkSchema.extend({ track: z.int().min(0) });
