import type { Archive, TimeRange } from '@fringewatch/archive';
import { InputError, type Site, type SiteEvent } from '@fringewatch/contracts';
import type { Layout } from '@fringewatch/contracts/history';
import type { Digest } from './digest.ts';
import { OpenAlerts } from './open-alerts.ts';
import type { PeriodSummary } from './summary-types.ts';
import { Summariser } from './summary.ts';

/** A period without what is still to come, which is no outage. `fromName` is what the user calls its start. */
export function elapsedPart(archive: Archive, site: Site, [fromMs, toMs]: TimeRange, fromName = 'from'): TimeRange {
  const endMs = Math.min(toMs, Math.max(Date.now(), (archive.framesBefore(site.id, toMs, 1).at(0)?.timeMs ?? 0) + 1));
  if (endMs <= fromMs)
    throw new InputError(`${fromName}: ${fromMs < toMs ? 'that time is still to come' : 'the period is empty'}.`);
  return [fromMs, endMs];
}

/** Reads a period of the archive once, into the digest and the summary. */
export function readPeriod(archive: Archive, site: Site, range: TimeRange, digest: Digest): PeriodSummary {
  const summariser = new Summariser(site, range);
  const alerts = new OpenAlerts(archive, site, range);
  const layouts = new Map<number, Layout>();
  const events = archive.events.scan(site.id, range);
  let next = events.next();
  function eventsThrough(timeMs: number): SiteEvent[] {
    const due: SiteEvent[] = [];
    for (; !next.done && next.value.timeMs <= timeMs; next = events.next()) due.push(next.value.entry);
    for (const event of due) summariser.addEvent(event);
    return due;
  }

  for (const { frame, timeMs, layout } of archive.frames(site.id, range)) {
    if (!layouts.has(layout)) layouts.set(layout, archive.layout(site.id, layout));
    summariser.addFrame(frame, timeMs);
    const due = eventsThrough(timeMs);
    digest.add(frame, due, layouts.get(layout));
    alerts.add(timeMs, due, frame);
  }
  const rest = eventsThrough(Infinity);
  digest.add(undefined, rest);
  alerts.add(range[1], rest);
  return { ...summariser.summary(), ...alerts.summary() };
}
