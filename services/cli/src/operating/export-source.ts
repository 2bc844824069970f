import { ALL_TIME, type TimeRange } from '@fringewatch/archive';
import type { Batch, Items } from '@fringewatch/web/export';
import type { ApiClient } from './client.ts';

const BATCH = 5000;

export function fromApi<What extends keyof Items>(
  client: ApiClient,
  what: What,
  [fromMs, toMs]: TimeRange,
): AsyncIterable<Batch<Items[What]>> {
  const bounds = Object.entries({ from: fromMs, to: toMs })
    .filter(([, timeMs]) => !ALL_TIME.includes(timeMs))
    .map(([name, timeMs]) => [name, new Date(timeMs).toISOString()] as const);
  const limit = String(what === 'readings' ? 2 * BATCH : BATCH / 5);
  return client.pages<Batch<Items[What]> & { next: string | null }>(what, { ...Object.fromEntries(bounds), limit });
}
