import type { EventType, Severity, Site, SiteEvent } from '@fringewatch/contracts';

const USUAL_SEVERITY: Record<EventType, Severity> = {
  appeared: 'warning',
  vanished: 'warning',
  moved: 'warning',
  level: 'warning',
  changed: 'warning',
  'port-fault': 'warning',
  'port-recovered': 'info',
  'signal-low': 'warning',
  // Under these three, nothing else can be seen.
  'signal-lost': 'critical',
  'poor-fit': 'critical',
  silent: 'critical',
  'fit-recovered': 'info',
  resumed: 'info',
  'signal-restored': 'info',
};

export const severityOf = (type: EventType, { alerts }: Pick<Site, 'alerts'>): Severity =>
  alerts.severity?.[type] ?? USUAL_SEVERITY[type];

/** `pageUrl` ends in a slash. */
export const eventUrl = ({ site, id }: Pick<SiteEvent, 'site' | 'id'>, pageUrl: string): string =>
  `${pageUrl}#${site}?event=${encodeURIComponent(id)}`;

/** The event's own page, and the entry of `docs/what-to-check.md` for its type. */
export const linksOf = (event: SiteEvent, pageUrl: string): Required<Pick<SiteEvent, 'url' | 'helpUrl'>> => ({
  url: eventUrl(event, pageUrl),
  helpUrl: `${pageUrl}help#${event.type}`,
});

/** The event with its severity, and with its links if there is a page. */
export const describeEvent = (event: SiteEvent, site: Pick<Site, 'alerts'>, pageUrl?: string): SiteEvent => ({
  ...event,
  severity: event.severity ?? severityOf(event.type, site),
  ...(pageUrl !== undefined && linksOf(event, pageUrl)),
});
