import { z } from 'zod';
import { fileSourceSchema, simulatorSourceSchema } from './builtin-sources.ts';
import { instrumentSchemas } from './instruments.ts';

export const sourceSchema = z.discriminatedUnion('kind', [
  ...instrumentSchemas,
  fileSourceSchema,
  simulatorSourceSchema,
]);
export type SourceConfig = z.output<typeof sourceSchema>;

/** Every source is a saved file that is read once, so the readings come to an end with nothing amiss. */
export const playsRecordings = ({ sources }: { sources: readonly SourceConfig[] }): boolean =>
  sources.length > 0 &&
  sources.every(
    (source) => source.kind === 'file' || ('follow' in source && source.path !== undefined && !source.follow),
  );
