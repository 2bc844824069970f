import { digestOf } from '@fringewatch/runtime/digest';
import type { RaisedEvent, SiteEvent } from '@fringewatch/contracts';

/** An event before it has an id and a time. */
export type Notice = Pick<SiteEvent, 'type' | 'message' | 'track' | 'name' | 'port' | 'ports' | 'rate'> &
  Partial<Pick<SiteEvent, 'before' | 'after' | 'fade'>> & { subject: string };

export const WHOLE_SITE = 'site';

/** The id depends only on what happened and when, so a replay and a second delivery give the same. */
export function raise(notice: Notice, site: string, time: string | null, seq: number): RaisedEvent {
  const { subject, type, message, before = null, after = null, ...about } = notice;
  const id = digestOf([site, time ?? seq, type, subject]);
  return { event: { schema: 1, id, site, time, type, ...about, before, after, message }, subject };
}
