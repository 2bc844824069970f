import { z } from 'zod';
import { curveSchema } from './curve.ts';
import { POWER_UNITS } from './power.ts';
import { whereSchema } from './site/recording.ts';
import { SAFE_NAME } from './topics.ts';

const text = z.string().min(1);
/** YAML reads `7` as a number, and people mean it as a name. */
const label = z.union([text, z.number().transform(String)]);
const oneOrMore = z.union([text.transform((one) => [one]), z.array(text).min(1)]);
const command = z
  .array(label, { error: 'give the program and each argument as a list, such as [python3, read.py]' })
  .min(1);

const address = z.string().transform((value, context) => {
  const [, host, port] = /^\[?([^\s/[\]]+)\]?:(\d{1,5})$/.exec(value) ?? [];
  if (host && Number(port) >= 1 && Number(port) <= 65535) return { host, port: Number(port) };
  context.addIssue({ code: 'custom', message: 'expected HOST:PORT, such as 192.168.1.20:5025' });
  return z.NEVER;
});
export type Address = z.output<typeof address>;

const reference = {
  port: label.default('ref'),
  channel: label.optional(),
  /** Readings are corrected to what they would be with the reference at this level. */
  levelDbm: z.number(),
};

const instrument = {
  name: z.string().regex(SAFE_NAME, 'use letters, digits, _ and -').optional(),
  /** A list, or each port with the instrument's own name for it. All of the site's when absent. */
  ports: z
    .union([z.array(label).min(1), z.record(z.string(), label)], {
      error: 'expected a list such as [a0, a1], or channels such as { a0: 101 }',
    })
    .optional(),
  silenceSeconds: z.number().positive().max(86_400).optional(),
};

const scale = {
  reference: z.strictObject(reference).optional(),
  unit: z
    .enum([...POWER_UNITS, 'dBµV'], { error: `expected ${POWER_UNITS.join(', ')}; for volts or counts, give a curve` })
    .optional(),
  curve: curveSchema.optional(),
  curves: z.record(z.string(), curveSchema).optional(),
};

const fields = {
  /** Only lines or messages whose fields have one of these values are read. */
  where: whereSchema.optional(),
  /** In Luxon's tokens. */
  timeFormat: text.optional(),
};

const lines = { ...instrument, ...scale, ...fields, columns: z.array(label).min(1).optional() };

const serialSchema = z.strictObject({
  kind: z.literal('serial'),
  path: text,
  baudRate: z.int().positive().default(115_200),
  framing: z
    .string()
    .regex(/^[5-8][NEO][12]$/, 'expected data bits, parity and stop bits, such as 8N1 or 7E1')
    .default('8N1'),
  ...lines,
});
const tcpSchema = z.strictObject({ kind: z.literal('tcp'), address, ...lines });
const processSchema = z.strictObject({ kind: z.literal('process'), command, ...lines });
const tailSchema = z.strictObject({ kind: z.literal('tail'), path: text, ...lines });

const scpiSchema = z.strictObject({
  kind: z.literal('scpi'),
  meter: z.strictObject({
    address,
    setup: oneOrMore.default([]),
    read: text.default('READ?'),
    /** The answer is a trace: levels at even steps from the one frequency to the other. */
    trace: z
      .strictObject({ startHz: z.number().min(0), stopHz: z.number().positive(), points: z.int().min(2).max(100_001) })
      .refine(({ startHz, stopHz }) => startHz < stopHz, 'startHz must be below stopHz')
      .optional(),
    identify: text.default('*IDN?'),
  }),
  switch: z
    .strictObject({
      address: address.optional(),
      setup: oneOrMore.default([]),
      select: oneOrMore.default(['ROUT:CLOS (@{channel})']),
      /** A query that is answered with 1 once the switch has moved; or `reply`, or `none`. */
      confirm: text.default('*OPC?'),
    })
    .prefault({}),
  /** Reads one entry of an instrument's error queue; or `none`. */
  errorQuery: text.default('SYST:ERR?'),
  settleMs: z.number().min(0).max(600_000).default(20),
  timeoutMs: z.number().positive().max(600_000).default(5000),
  order: z.enum(['shuffled', 'listed']).default('shuffled'),
  ...instrument,
  ...scale,
  reference: z.strictObject({ ...reference, every: z.int().min(1).default(4), read: text.optional() }).optional(),
});

const mqttSchema = z.strictObject({
  kind: z.literal('mqtt'),
  /** Another broker than fringewatch's own. */
  url: z
    .string()
    .regex(/^(mqtts?|wss?):\/\/[^\s@/]+(\/\S*)?$/, 'expected mqtt://HOST:PORT or mqtts://…, without credentials')
    .optional(),
  username: text.optional(),
  passwordEnv: text.optional(),
  passwordFile: text.optional(),
  caFile: text.optional(),
  topic: text.regex(/^[^+#]*$/, 'use {port} or {channel} in place of a wildcard'),
  /** A JSONPath into the payload. The payload is a bare number when absent. */
  value: text.optional(),
  time: text.optional(),
  /** A path to the value's frequency, or to a list of them for a list of values. */
  frequency: text.optional(),
  ...fields,
  ...instrument,
  ...scale,
});

const SPECTRUM_TOOLS = ['rtl_power', 'hackrf_sweep', 'soapy_power'] as const;
export type SpectrumTool = (typeof SPECTRUM_TOOLS)[number];

const spectrumSchema = z.strictObject({
  kind: z.enum(SPECTRUM_TOOLS),
  command: command.optional(),
  path: text.optional(),
  /** The saved logs are still being written. */
  follow: z.boolean().default(false),
  /** Add up the bins within this band around the site's frequency. */
  bandwidthHz: z.number().positive().optional(),
  /** Added to the tool's uncalibrated dB. */
  offsetDb: z.number().default(0),
  ...instrument,
});

export const instrumentSchemas = [
  serialSchema,
  tcpSchema,
  processSchema,
  tailSchema,
  scpiSchema,
  mqttSchema,
  spectrumSchema,
] as const;

export type SerialConfig = z.output<typeof serialSchema>;
export type LinesConfig = z.output<typeof serialSchema | typeof tcpSchema | typeof processSchema | typeof tailSchema>;
export type ScpiConfig = z.output<typeof scpiSchema>;
export type MqttConfig = z.output<typeof mqttSchema>;
export type SpectrumConfig = z.output<typeof spectrumSchema>;
export type InstrumentConfig = LinesConfig | ScpiConfig | MqttConfig | SpectrumConfig;
export type ScaleConfig = Pick<LinesConfig, 'unit' | 'curve' | 'curves'>;
