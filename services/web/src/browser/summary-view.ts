import { bearingText, clockOf, decimal, duration } from '@fringewatch/views';
import { EVENT_LOOKS, html, panel } from '@fringewatch/views/browser';
import { FADE_DB, type PeriodSummary } from '../report/summary-types.ts';

type Clock = (timeMs: number) => string;

export const percent = (share: number): string => `${decimal(Math.floor(10_000 * share + 1e-6) / 100, 2)} %`;
const figure = (value: number | null, digits = 1): string => (value === null ? '–' : decimal(value, digits));

function table(name: string, titles: string[], rows: string[][], otherwise: string): HTMLElement {
  if (rows.length === 0) return html('p', { class: 'notes' }, otherwise);
  const head = html('tr', {}, ...titles.map((title) => html('th', { scope: 'col' }, title)));
  const body = rows.map(([first, ...rest]) =>
    html('tr', {}, html('th', { scope: 'row' }, first), ...rest.map((text) => html('td', {}, text))),
  );
  return html(
    'div',
    { class: 'summary-table', tabindex: 0, role: 'group', 'aria-label': name },
    html('table', { 'aria-label': name }, html('thead', {}, head), html('tbody', {}, ...body)),
  );
}

function outageTable(
  name: string,
  noun: 'Outage' | 'Pause' | 'Gap',
  { outages, outageCount }: Pick<PeriodSummary, 'outages' | 'outageCount'>,
  clock: Clock,
  otherwise: string,
): HTMLElement {
  return table(
    name,
    [outageCount > outages.length ? `The longest of ${outageCount} ${noun.toLowerCase()}s` : `${noun} from`, 'Lasted'],
    outages.map(([fromMs, toMs]) => [clock(fromMs), duration(toMs - fromMs)]),
    otherwise,
  );
}

function linkLines({ link, isIntermittent }: PeriodSummary, clock: Clock): HTMLElement[] {
  if (!link) return [html('p', { class: 'notes' }, 'No sweep of this period says whether there was a signal.')];
  const { availability, watchedMs, lowShare } = link;
  const low = lowShare > 0 ? ` It was low for ${percent(lowShare)}.` : '';
  return [
    html(
      'p',
      {},
      `The signal was there for ${percent(availability)} of the ${duration(watchedMs)} in which it was watched.${low}`,
    ),
    isIntermittent
      ? outageTable('Pauses of the transmitter', 'Pause', link, clock, 'The transmitter never paused.')
      : outageTable('Outages of the link', 'Outage', link, clock, 'The signal was never lost.'),
  ];
}

export function summaryView(summary: PeriodSummary, timeZone: string): HTMLElement {
  const { availability, soundShare, paths, events, ports } = summary;
  const clock = clockOf(timeZone);
  const section = (title: string, ...body: HTMLElement[]): HTMLElement =>
    panel(`summary-${title.split(' ')[0].toLowerCase()}`, html('h2', {}, title), null, ...body);
  return html(
    'div',
    { class: 'summary' },
    section('Link availability', ...linkLines(summary, clock)),
    section(
      'Monitor availability',
      html(
        'p',
        {},
        `Sweeps came for ${percent(availability)} of the period, and ${percent(soundShare)} of them had a good fit.`,
      ),
      outageTable('Gaps in the sweeps', 'Gap', summary, clock, 'The sweeps had no gap.'),
    ),
    section(
      'Event counts',
      table(
        'Events by type',
        ['Type', 'Count', 'Silenced'],
        events.map(({ type, count, silenced }) => [EVENT_LOOKS[type][1], String(count), String(silenced)]),
        'No events.',
      ),
    ),
    section(
      'Port faults',
      table(
        'Port faults',
        ['Port', 'Faults', 'In all', 'At the end'],
        ports.map(({ port, faults, faultyMs, lasts }) => [
          port,
          String(faults),
          duration(faultyMs),
          lasts ? 'faulty' : 'sound',
        ]),
        'No port was faulty.',
      ),
    ),
    section(
      'Levels and fades',
      table(
        'Levels and fades',
        [
          'Path',
          'Azimuth °',
          'Elevation °',
          'Present',
          'Median dBm',
          '10 % below',
          '90 % below',
          'Deepest fade dB',
          `Fades over ${FADE_DB} dB`,
          'Time in them',
        ],
        paths.map((path) => [
          `#${path.track}`,
          ...[figure(path.azimuthDeg), figure(path.elevationDeg), percent(path.presentShare)],
          ...[path.medianDbm, path.lowDecileDbm, path.highDecileDbm, path.deepestFadeDb].map((value) => figure(value)),
          ...[String(path.fades), percent(path.fadedShare)],
        ]),
        'No path was tracked.',
      ),
      html(
        'p',
        { class: 'notes' },
        'Of the sweeps with a good fit. Fades are from each path’s own median, while it was there. A bearing is the one that it held for longest.',
      ),
      ...paths
        .filter(({ otherPlaces }) => otherPlaces.length > 0)
        .map(({ track, otherPlaces }) =>
          html(
            'p',
            { class: 'notes' },
            `#${track} also came from ${otherPlaces.map((place) => `${bearingText(place)} (${decimal(100 * place.share, 0)} % of its time)`).join('; ')}.`,
          ),
        ),
    ),
  );
}
