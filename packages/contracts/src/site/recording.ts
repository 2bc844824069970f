import { z } from 'zod';
import { POWER_UNITS } from '../power.ts';

/** What a time that is a number counts from. */
export const EPOCHS = ['unix', 'labview', 'ntp', 'spreadsheet', 'matlab', 'mjd', 'julian'] as const;
export type Epoch = (typeof EPOCHS)[number];

const text = z.union([z.string().trim().min(1), z.number().transform(String)]);

/** Names of fields, each with the values that it may have. */
export const whereSchema = z.record(z.string(), z.union([text.transform((one) => [one]), z.array(text).min(1)]));

/** What a site file may state about its recordings, where their headers leave it open. */
export const recordingSchema = z.strictObject({
  /** The names of columns. A time of a stated format may be in several, which are joined by spaces. */
  time: z.union([text, z.array(text).min(1)]).optional(),
  port: text.optional(),
  power: text.optional(),
  phase: text.optional(),
  sweep: text.optional(),
  frequency: text.optional(),
  /** The name of each port's column or series. */
  series: z.string().includes('{port}', { error: 'write {port} where the port stands in the name' }).optional(),
  /** The file's own name for each port that has one. */
  ports: z.record(z.string(), text).optional(),
  /** Only rows and series whose column or tag has one of these values are read. */
  where: whereSchema.optional(),
  unit: z.enum(POWER_UNITS).optional(),
  epoch: z.enum(EPOCHS).optional(),
  /** Of times that are numbers, where their column names none. */
  timeUnit: z.enum(['s', 'ms', 'us', 'ns']).optional(),
  /** In Luxon's tokens. */
  timeFormat: text.optional(),
  /** Levels that stand for "no signal", in place of the usual ones. */
  noValueDbm: z.array(z.number()).max(16).optional(),
  /** For a history that stores only changes: how long a port's last value stands. */
  holdSeconds: z.number().positive().max(31_622_400).optional(),
});
export type RecordingRules = z.output<typeof recordingSchema>;
