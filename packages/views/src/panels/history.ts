import type { SiteEvent } from '@fringewatch/contracts';
import type { Layout, PathSample, PlacedEvent, Sample } from '@fringewatch/contracts/history';
import { compassDeg } from '@fringewatch/field';
import { compassCutDeg, directionsIn, seriesOf, silencesOf, withGaps } from '../data/series.ts';
import { frameNoun, plain } from '../data/words.ts';
import { onArrowKeys } from '../draw/arrow-keys.ts';
import { type Child, html, panel, slotName } from '../draw/dom.ts';
import type { Range } from '../draw/plot.ts';
import type { Backdrop, Strip, Trace } from '../draw/strip.ts';
import { createTimeChart } from '../draw/time-chart.ts';
import { EVENT_LOOKS } from './events.ts';

export interface History {
  samples: Sample[];
  /** Oldest first. */
  events: PlacedEvent[];
  range: Range;
  /** Where the data stopped, if it has. */
  silentFrom?: number;
  /** The frame that the other panels show, if it is not the latest. */
  cursor?: number;
}

export interface HistoryOptions {
  /** False for a recording without times, whose axis counts sweeps. */
  timed: boolean;
  tools?: Child;
  seek?: (at: number, event?: SiteEvent) => void;
}

export interface HistoryPanel {
  element: HTMLElement;
  show(history: History): void;
}

const DEGREE_STEPS = [1, 2, 5, 10, 15, 30, 45, 90, 180];
const LEVEL_STEPS = [1, 2, 5, 10, 20, 50, 100];
const STRIPS = 8;

const azimuthOf = (path: PathSample): number | null => path[5];
const elevationOf = (path: PathSample): number | null => path[6];

function stripsOf(samples: Sample[], layout: Layout): Strip[] {
  const traces = (valueOf: (path: PathSample) => number | null, longestStep?: number): Trace[] =>
    seriesOf(samples, valueOf, longestStep).map(({ values, slot, tracks, sound }) => ({
      values,
      colour: slotName(slot),
      tracks,
      style: sound ? 'line' : 'dots',
    }));
  const paths = samples.flatMap(([, , , paths]) => paths);
  const azimuthsDeg = paths.map(azimuthOf).filter((degrees) => degrees !== null);
  const cutDeg = compassCutDeg(azimuthsDeg);
  const unwrapped = (path: PathSample): number | null => {
    const degrees = azimuthOf(path);
    return degrees === null ? null : cutDeg + compassDeg(degrees - cutDeg);
  };
  const angle = { leastSpan: 10, steps: DEGREE_STEPS };
  const azimuth: Strip = {
    ...angle,
    title: 'Azimuth °',
    traces: traces(unwrapped, 180),
    format: (value) => plain(compassDeg(value)),
  };
  const elevation: Strip = { ...angle, title: 'Elevation °', traces: traces(elevationOf), limits: [-90, 90] };
  const offset = (name: string, index: 3 | 4): Strip => ({
    title: `Offset ${name} (sign not fixed)`,
    traces: traces((path) => path[index]),
    leastSpan: 0.1,
  });
  const directions = {
    bearings: layout.anchor?.kind === 'horizon' ? [azimuth] : [azimuth, elevation],
    elevations: [elevation],
    offsets: layout.axis ? [offset('du', 3)] : [offset('du', 3), offset('dv', 4)],
  }[directionsIn(samples, layout)];
  const doppler: Strip = { title: 'Doppler Hz', traces: traces((path) => path[7]), leastSpan: 0.1 };
  const heightSigmas = seriesOf(samples, (path) => path[8]?.[1] ?? null);
  const height: Strip = {
    title: 'Virtual height km, shaded to 1σ',
    traces: traces((path) => path[8]?.[0] ?? null).map((trace, index) => ({
      ...trace,
      sigmas: heightSigmas[index].values,
    })),
    leastSpan: 20,
    limits: [0, Infinity],
  };

  const single = (style: Trace['style'], values: Trace['values']): Trace[] => [
    { values, colour: 'neutral', tracks: [], style },
  ];
  const counts = (sound: boolean): Trace['values'] =>
    samples.map(([, unsure, , paths]) => (unsure < 1 === sound && paths.length > 0 ? paths.length : null));
  return [
    { title: 'Level dBm', traces: traces((path) => path[2]), leastSpan: 6, steps: LEVEL_STEPS },
    ...directions,
    ...[height, doppler].filter((strip) => strip.traces.length > 0),
    {
      title: 'Received dBm',
      traces: single(
        'line',
        samples.map((sample) => sample[4] ?? null),
      ),
      leastSpan: 6,
      steps: LEVEL_STEPS,
    },
    {
      title: 'Fit residual dB',
      traces: single(
        'line',
        samples.map((sample) => sample[2]),
      ),
      leastSpan: 0.4,
      limits: [0, Infinity],
    },
    {
      title: 'Paths',
      traces: [...single('steps', counts(true)), ...single('dots', counts(false))],
      leastSpan: 2.2,
      steps: [1, 2, 4, 8],
      limits: [0, Infinity],
    },
  ];
}

export function backdropOf(samples: Sample[], { events, range, silentFrom, cursor }: History): Backdrop {
  const at = samples.map(([at]) => at);
  const shades: Backdrop['shades'] = samples.flatMap(([, unsure, , , , signal], index) => {
    const halfway = (side: number): number => (at[index] + (at[index + side] ?? at[index])) / 2;
    if (signal) return [{ range: [halfway(-1), halfway(1)], colour: 'bad', opacity: signal === 'lost' ? 0.15 : 0.06 }];
    return unsure > 0 ? [{ range: [halfway(-1), halfway(1)], colour: 'warn', opacity: 0.14 * unsure }] : [];
  });
  for (const silence of silencesOf(samples, events, range, silentFrom))
    shades.push({ range: silence, colour: 'bad', opacity: 0.15 });
  const rules = events
    .filter(({ at }) => at >= range[0] && at <= range[1])
    .map(({ at, event }) => ({ at, tone: EVENT_LOOKS[event.type][0] }));
  return { at, range, shades, rules, cursor };
}

export function historyPanel(layout: Layout, { timed, tools = null, seek }: HistoryOptions): HistoryPanel {
  const timeZone = timed ? layout.timeZone : null;
  const charts = Array.from({ length: STRIPS }, (_, index) =>
    createTimeChart({
      timeZone,
      noun: frameNoun(layout),
      withEventFlags: index === 0,
      withTimeAxis: index === STRIPS - 1,
      seek,
    }),
  );
  const key = html(
    'span',
    { class: 'key' },
    html('span', { class: 'event-key' }, 'event'),
    html('span', { class: 'doubt-key' }, 'doubtful'),
    tools,
  );
  const heading = html('h2', {}, timed ? 'History' : `History, by ${frameNoun(layout)}`);
  const name = 'Charts. The arrow keys read each point';
  const stack = html(
    'div',
    { class: 'strips', tabindex: 0, role: 'group', 'aria-label': name },
    ...charts.map(({ element }) => element),
  );
  let places: number[] = [];
  let chosen: number | null = null;
  const point = (at: number | null): void => {
    chosen = at;
    // The charts' cursors move together.
    charts[STRIPS - 1].point(at);
  };
  onArrowKeys(
    stack,
    () => ({ index: chosen === null ? null : places.indexOf(chosen), count: places.length }),
    (index) => point(index === null ? null : places[index]),
  );
  stack.addEventListener('keydown', ({ key }) => key === 'Enter' && chosen !== null && seek?.(chosen));
  return {
    element: panel('history', heading, key, stack),
    show(history) {
      const [from, to] = history.range;
      const samples = withGaps(history.samples.filter(([at]) => at >= from && at <= to));
      const strips: (Strip | null)[] = stripsOf(samples, layout);
      // The last three charts are smaller and one carries the time axis, so the spare ones come before them.
      while (strips.length < STRIPS) strips.splice(-3, 0, null);
      const backdrop = backdropOf(samples, history);
      charts.forEach(({ element }, index) => (element.hidden = strips[index] === null));
      strips.forEach((strip, index) => strip && charts[index].show(strip, backdrop));
      places = backdrop.at;
      // The newest point is replaced as its step fills, and the oldest scrolls away.
      const wanted = chosen;
      if (wanted !== null) point(places.find((at) => at >= wanted) ?? null);
    },
  };
}
