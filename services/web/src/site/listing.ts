import { type Alert, isSilencedAt, linksOf, severityOf, weeklySilencesAt } from '@fringewatch/alerts';
import { ALL_TIME } from '@fringewatch/archive';
import type { LiveSite } from '@fringewatch/archive/keeper';
import type { Action, Silence, SiteEvent } from '@fringewatch/contracts';
import type { ListedAction, ListedAlert, SiteCard } from '../wire.ts';

const MOST_ACTIONS = 200;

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

export function silencedOf({ site, alerts }: LiveSite, nowMs: number): SiteCard['silenced'] {
  const inForce = [
    ...alerts.silences.filter(({ from, until }) => Date.parse(from) <= nowMs && nowMs < Date.parse(until)),
    ...weeklySilencesAt(site, nowMs),
  ];
  if (inForce.length === 0) return undefined;
  return inForce.some(({ types, ports }) => !types && !ports) ? 'all' : 'some';
}

/** What people did last, newest first. */
export function latestActions({ archive, id }: LiveSite): ListedAction[] {
  return archive.actions
    .last(id, MOST_ACTIONS, ALL_TIME)
    .filter(({ kind }) => kind !== 'release')
    .map((action) => ({
      action,
      about: 'alert' in action ? archive.events.find(id, action.alert)?.message : undefined,
    }))
    .reverse();
}

/** What people did about one alert, oldest first. */
export function actionsOn({ archive, id }: LiveSite, event: SiteEvent): Action[] {
  const found: Action[] = [];
  for (const { entry } of archive.actions.scan(id, ALL_TIME)) {
    const isAbout =
      'alert' in entry ? entry.alert === event.id : entry.kind === 'label-path' && entry.label.track === event.track;
    if (isAbout) found.push(entry);
  }
  return found;
}
