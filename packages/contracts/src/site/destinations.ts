import { z } from 'zod';
import { EVENT_TYPES } from '../event.ts';

const secretPlaces = [z.strictObject({ env: z.string().min(1) }), z.strictObject({ file: z.string().min(1) })] as const;
const SECRET_PLACES = '{ env: NAME } or { file: PATH }';
export type Secret = string | z.output<(typeof secretPlaces)[number]>;

const secretUrl = (protocol: RegExp, wanted: string): z.ZodUnion<[z.ZodURL, ...typeof secretPlaces]> =>
  z.union([z.url({ protocol, error: `Give ${wanted}` }), ...secretPlaces], {
    error: `Give ${wanted}, ${SECRET_PLACES}`,
  });

const common = {
  /** Stands for the destination in logs and metrics, and keeps its place in the queue when its URL changes. */
  name: z
    .string()
    .regex(/^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$/, 'Use up to 64 letters, digits, _ and -')
    .optional(),
  /** The types to send; all when absent. */
  events: z.array(z.enum(EVENT_TYPES)).min(1).optional(),
  timeoutSeconds: z.number().positive().max(30).default(10),
  /** The authority whose certificates to trust, in place of the public ones. */
  caFile: z.string().min(1).optional(),
};

const overHttp = {
  ...common,
  url: secretUrl(/^https?$/, 'an http:// or https:// URL'),
  headers: z
    .record(
      z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'Not a valid header name'),
      z.union([z.string(), ...secretPlaces], { error: `Give text, ${SECRET_PLACES}` }),
    )
    .default({}),
};

export const webhookSchema = z.strictObject({
  ...overHttp,
  /** When absent, that of the chat service at `url`, and otherwise `json`. */
  format: z.enum(['json', 'slack', 'discord', 'teams']).optional(),
  /** In Liquid. It makes the body, in place of `format`. */
  template: z.union([z.string().min(1), secretPlaces[1]], { error: 'Give text or { file: PATH }' }).optional(),
});
export type Webhook = z.output<typeof webhookSchema>;

export const alertmanagerSchema = z.strictObject({
  ...overHttp,
  labels: z.record(z.string().regex(/^[A-Za-z_]\w*$/, 'Not a valid label name'), z.string().min(1)).default({}),
});
export type Alertmanager = z.output<typeof alertmanagerSchema>;

const mailbox = z.string().regex(/^[^\s@<>,;"]+@[^\s@<>,;"]+$/, 'Give one address, such as rf@example.org');

export const emailSchema = z.strictObject({
  ...common,
  url: secretUrl(/^smtps?$/, 'an smtp:// or smtps:// URL'),
  from: mailbox,
  to: z.array(mailbox).min(1).max(50),
});
export type Email = z.output<typeof emailSchema>;
