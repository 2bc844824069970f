import {
  offsetMsAt,
  type Silence,
  type Site,
  type SiteEvent,
  WEEKDAYS,
  type WeeklySilence,
} from '@fringewatch/contracts';

type Schedule = Pick<Site, 'silences' | 'timeZone'>;

const DAY_MINUTES = 1440;
const WEEK_MINUTES = 7 * DAY_MINUTES;

function minutesOf(timeOfDay: string): number {
  const [hours, minutes] = timeOfDay.split(':').map(Number);
  return 60 * hours + minutes;
}

/** By the zone's wall clock, from Monday's midnight. */
function minuteOfWeek(timeMs: number, timeZone: string): number {
  const wall = new Date(timeMs + offsetMsAt(timeZone, timeMs));
  return DAY_MINUTES * ((wall.getUTCDay() + 6) % 7) + 60 * wall.getUTCHours() + wall.getUTCMinutes();
}

/** The site file's silences that are in force at a time. */
export function weeklySilencesAt({ silences = [], timeZone = 'UTC' }: Schedule, timeMs: number): WeeklySilence[] {
  if (silences.length === 0) return [];
  const minute = minuteOfWeek(timeMs, timeZone);
  return silences.filter(({ days, from, until }) => {
    const [start, end] = [minutesOf(from), minutesOf(until)];
    const length = end > start ? end - start : end - start + DAY_MINUTES;
    return days.some(
      (day) => (minute - DAY_MINUTES * WEEKDAYS.indexOf(day) - start + WEEK_MINUTES) % WEEK_MINUTES < length,
    );
  });
}

/** An event about many ports is covered only if all of them are. */
function covers({ types, ports }: Pick<Silence, 'types' | 'ports'>, event: SiteEvent): boolean {
  const coversPort = (port: string | undefined): boolean => port !== undefined && ports!.includes(port);
  return (
    (types?.includes(event.type) ?? true) && (ports === undefined || (event.ports ?? [event.port]).every(coversPort))
  );
}

export const isSilencedAt = (event: SiteEvent, timeMs: number, silences: readonly Silence[], site: Schedule): boolean =>
  [
    ...silences.filter(({ from, until }) => Date.parse(from) <= timeMs && timeMs < Date.parse(until)),
    ...weeklySilencesAt(site, timeMs),
  ].some((silence) => covers(silence, event));

/**
 * A silence holds back what is raised during it, and also what happened during it and is raised later, from a backlog.
 * The answer doesn't depend on when it is asked, so a destination that is behind gets the same one.
 */
export function isSilenced(event: SiteEvent, raisedMs: number, silences: readonly Silence[], site: Schedule): boolean {
  const happenedMs = event.time === null ? raisedMs : Math.min(raisedMs, Date.parse(event.time));
  return [raisedMs, happenedMs].some((timeMs) => isSilencedAt(event, timeMs, silences, site));
}
