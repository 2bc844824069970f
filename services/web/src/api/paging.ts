import { ALL_TIME, type TimeRange } from '@fringewatch/archive';
import { InputError, type Site } from '@fringewatch/contracts';
import { timeIn } from '../http.ts';
import { MOST_ITEMS, type SpanQuery } from './schemas.ts';

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

export function rangeOf({ from, to }: Pick<SpanQuery, 'from' | 'to'>, site: Site): TimeRange {
  const range: TimeRange = [from ? timeIn('from', from, site) : ALL_TIME[0], to ? timeIn('to', to, site) : ALL_TIME[1]];
  if (range[0] > range[1]) throw new InputError('from is later than to');
  return range;
}

/** The cursor is a time and how many items of that time have been given, so it holds while the archive changes. */
export function pageOf<Item>(
  scan: (range: TimeRange) => Iterable<[timeMs: number, item: Item]>,
  [fromMs, toMs]: TimeRange,
  { limit, cursor }: SpanQuery,
  ownUrl: URL,
): Page<Item> {
  const [startMs, given] = cursor?.split('_').map(Number) ?? [fromMs, 0];
  const items: Item[] = [];
  let place = { timeMs: NaN, count: 0 };
  for (const [timeMs, item] of scan([Math.max(fromMs, startMs), toMs])) {
    if (timeMs !== place.timeMs) place = { timeMs, count: 0 };
    if (items.length === Math.min(limit, MOST_ITEMS)) {
      const next = new URL(ownUrl);
      next.searchParams.set('cursor', `${timeMs}_${place.count}`);
      return { items, next: next.href };
    }
    if (++place.count > given || timeMs !== startMs) items.push(item);
  }
  return { items, next: null };
}
