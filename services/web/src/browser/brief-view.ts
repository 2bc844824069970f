// The first page of a period's report: what a reader needs who will read nothing else.
import type { PlacedEvent, Sample } from '@fringewatch/contracts/history';
import { TOTAL_FADE_DB } from '@fringewatch/field';
import { clockOf, counted, decimal, duration, isChange, listed } from '@fringewatch/views';
import { type Child, html } from '@fringewatch/views/browser';
import type { PeriodSummary } from '../report/summary-types.ts';
import { percent } from './summary-view.ts';

/** So many changes and open alerts fit on the page. The rest are among the events. */
const MOST_LISTED = { changes: 6, open: 4 };
/** A smaller fall of the received level is no fade worth the name. */
const LEAST_FADE_DB = 1;

type Clock = (timeMs: number) => string;

function availabilityOf({ link, availability, outageCount, isIntermittent }: PeriodSummary, clock: Clock): string[] {
  const watched =
    outageCount === 0
      ? 'The monitor had readings for the whole period.'
      : `The monitor had readings for ${percent(availability)} of the period, with ${counted(outageCount, 'gap')} in which nothing is known.`;
  if (!link) return ['No reading of this period says whether there was a signal.', watched];
  const [longest] = link.outages.toSorted((a, b) => b[1] - b[0] - (a[1] - a[0]));
  const lost = `${isIntermittent ? 'The transmitter paused' : 'It was lost'} ${link.outageCount === 1 ? 'once, for' : `${link.outageCount} times, at the longest for`}`;
  return [
    `The link was available for ${percent(link.availability)} of the time in which it was watched.`,
    link.outageCount === 0
      ? 'It was never lost.'
      : `${lost} ${duration(longest[1] - longest[0])} from ${clock(longest[0])}.`,
    watched,
  ];
}

function fadeOf({ received, possibleFade, link }: PeriodSummary, clock: Clock): string[] {
  if (!received) return ['No signal level was recorded.'];
  const depthDb = received.medianDbm - received.lowestDbm;
  const apart = link?.outageCount ? 'Apart from its outages, it' : 'It';
  const depthAtOne =
    possibleFade &&
    (possibleFade.depthDb >= TOTAL_FADE_DB ? 'completely' : `by ${decimal(possibleFade.depthDb, 0)} dB`);
  return [
    `The signal usually arrived at ${decimal(received.medianDbm, 0)} dBm, as a mean over the antennas.`,
    depthDb < LEAST_FADE_DB
      ? `${apart} never fell as much as ${LEAST_FADE_DB} dB under that.`
      : `${apart} fell at worst ${decimal(depthDb, 1)} dB under that, at ${clock(received.lowestAt)}.`,
    ...(possibleFade
      ? [`At a single antenna, the reflections could have faded it ${depthAtOne} at ${clock(possibleFade.at)}.`]
      : []),
  ];
}

/** A sample stands for many sweeps, so the one nearest the worst fade is given its level. The picture then shows it. */
export function withWorstFade(samples: readonly Sample[], { received }: PeriodSummary): Sample[] {
  if (!received) return [...samples];
  const distances = samples.map(([at]) => Math.abs(at - received.lowestAt));
  const nearest = distances.indexOf(Math.min(...distances));
  return samples.map((sample, index) => (index === nearest ? (sample.with(4, received.lowestDbm) as Sample) : sample));
}

/** `events` are those that the report lists, oldest first. */
export function briefView(
  summary: PeriodSummary,
  events: readonly PlacedEvent[],
  picture: HTMLElement,
  timeZone: string,
): HTMLElement {
  const clock: Clock = (timeMs) => clockOf(timeZone)(timeMs).slice(0, -3);
  const part = (title: string, sentences: string[], ...rest: Child[]): Child[] => [
    html('h3', {}, title),
    html('p', {}, sentences.join(' ')),
    ...rest,
  ];
  const list = (rows: [at: number, text: string][]): Child =>
    rows.length > 0 &&
    html('ul', {}, ...rows.map(([at, text]) => html('li', {}, html('b', {}, clock(at)), ` ${text}`)));

  const { open, openCount, ports } = summary;
  const changeCount = summary.events.filter(isChange).reduce((sum, { count }) => sum + count, 0);
  const changes = events.filter(({ event }) => isChange(event)).slice(0, MOST_LISTED.changes);
  const changed = [
    changeCount === 0
      ? 'No change of the paths was reported.'
      : `The paths changed ${changeCount === 1 ? 'once' : `${changeCount.toLocaleString('en')} times`}.`,
    ...(ports.length > 0
      ? [
          `${counted(ports.length, 'port')} of the monitor failed at some time: ${listed(ports.map(({ port }) => port))}.`,
        ]
      : []),
    ...(changeCount > changes.length
      ? [`The first ${changes.length} changes follow, and the list of events has the rest.`]
      : []),
  ];
  const shownOpen = open.slice(-MOST_LISTED.open);
  const stillOpen = [
    openCount === 0
      ? 'No alert was open at the end of the period.'
      : `${counted(openCount, 'alert')} ${openCount === 1 ? 'was' : 'were'} still open at the end of the period.`,
    ...(openCount > shownOpen.length ? [`The latest ${shownOpen.length} follow.`] : []),
  ];
  return html(
    'section',
    { class: 'panel brief', 'aria-label': 'In brief' },
    html('h2', {}, 'In brief'),
    html('p', { class: 'notes' }, `${summary.range.map(clock).join(' to ')}. Times are in ${timeZone}.`),
    ...part('Availability', availabilityOf(summary, clock)),
    ...part('Worst fade', fadeOf(summary, clock)),
    ...part('What changed', changed, list(changes.map(({ at, event }) => [at, `${event.message}.`]))),
    ...part(
      'What is still open',
      stillOpen,
      list(
        shownOpen.map(({ at, message, acknowledgedBy }) => [
          at,
          `${message}. ${acknowledgedBy ?? 'Nobody'} has acknowledged it.`,
        ]),
      ),
    ),
    picture,
  );
}
