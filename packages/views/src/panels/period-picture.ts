import type { PlacedEvent, Sample } from '@fringewatch/contracts/history';
import { seriesOf, withGaps } from '../data/series.ts';
import { html, slotName } from '../draw/dom.ts';
import type { Range } from '../draw/plot.ts';
import type { Trace } from '../draw/strip.ts';
import { createTimeChart } from '../draw/time-chart.ts';
import { backdropOf } from './history.ts';

/** A whole period in one chart: the received level and each path's, with the events and the outages. */
export function periodPicture(
  all: Sample[],
  events: PlacedEvent[],
  range: Range,
  timeZone: string,
): { element: HTMLElement; show(): void } {
  const chart = createTimeChart({ timeZone, noun: 'sweep', withEventFlags: true, withTimeAxis: true });
  const samples = withGaps(all);
  const traces: Trace[] = [
    { values: samples.map((sample) => sample[4] ?? null), colour: 'neutral', tracks: [], style: 'line' },
    ...seriesOf(samples, (path) => path[2])
      .filter(({ sound }) => sound)
      .map(({ values, slot, tracks }): Trace => ({ values, colour: slotName(slot), tracks, style: 'line' })),
  ];
  const caption =
    'The grey line is the whole signal, and each numbered line is one path by which it arrives. ' +
    'Flags mark events, red marks a weak signal or no readings, and amber marks doubtful results.';
  return {
    element: html(
      'figure',
      { class: 'period-picture' },
      chart.element,
      html('figcaption', { class: 'notes' }, caption),
    ),
    show: () =>
      chart.show(
        { title: 'Signal level, dBm', traces, leastSpan: 10 },
        backdropOf(samples, { samples, events, range }),
      ),
  };
}
