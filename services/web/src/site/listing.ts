import { type Alert, isSilencedAt, linksOf, severityOf } from '@fringewatch/alerts';
import type { Silence } from '@fringewatch/contracts';
import type { ListedAlert } from '../wire.ts';
import type { LiveSite } from './live-site.ts';

export function listedAlert(
  { event, latest, acknowledged }: Alert,
  { site, alerts }: LiveSite,
  pageUrl: string,
): ListedAlert {
  const { silenced: _, severity = severityOf(event.type, site), ...own } = event;
  return {
    ...own,
    severity,
    ...linksOf(event, pageUrl),
    silenced: isSilencedAt(event, Date.now(), alerts.silences, site),
    acknowledged: acknowledged ?? null,
    latest: latest ? { ...latest, ...linksOf(latest, pageUrl) } : null,
  };
}

/** In force, or still to come. */
export const lastingSilences = ({ alerts }: LiveSite): Silence[] =>
  alerts.silences.filter(({ until }) => Date.parse(until) > Date.now());
