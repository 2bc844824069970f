import type { Log } from './log.ts';

/** A site's streams, in the order that data flows, each with its share of the site's limit. */
const SHARES = { readings: 1 / 4, frames: 1 / 16, estimates: 1 / 32, observations: 1 / 32, results: 5 / 8 };
export type StreamKind = keyof typeof SHARES;
export const STREAM_KINDS = Object.keys(SHARES) as StreamKind[];

/** Leaves a store room for its own overhead, and a disk room for others. */
const USABLE_CAPACITY = 0.6;

export const streamOf = (site: string, kind: StreamKind): string => `${site}/${kind}`;

export function limitBytesOf(log: Log, siteLimitBytes: number, siteCount: number, kind: StreamKind): number {
  return Math.floor(SHARES[kind] * Math.min(siteLimitBytes, (USABLE_CAPACITY * log.capacityBytes) / siteCount));
}

/** Whether it holds entries that its consumer has not committed, or that no taker has answered. */
export async function hasUnread(log: Log, stream: string): Promise<boolean> {
  const [positions, { lastId, bytes }] = await Promise.all([log.positions(stream), log.size(stream)]);
  return bytes > 0 && (positions.size === 0 || Math.min(...positions.values()) < lastId);
}

/**
 * Deletes what every consumer has read, but for the newest `keepBytes`. Past `limitBytes` the oldest entries go even if
 * unread, and a consumer that is so far behind finds the gap.
 */
export async function trimConsumed(log: Log, stream: string, keepBytes = 0, limitBytes = Infinity): Promise<void> {
  const [positions, { firstId, lastId, bytes }] = await Promise.all([log.positions(stream), log.size(stream)]);
  if (bytes <= keepBytes) return;
  const leaving = (leftBytes: number): number => lastId - Math.floor(((lastId - firstId + 1) * leftBytes) / bytes);
  const throughId = Math.max(Math.min(...positions.values(), leaving(keepBytes)), leaving(limitBytes));
  if (throughId >= firstId) await log.trim(stream, throughId);
}
