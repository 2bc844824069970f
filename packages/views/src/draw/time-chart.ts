import uPlot from 'uplot';
import { clockOf, plain } from '../data/words.ts';
import { cssColour, html, setChildren, setText, zoom } from './dom.ts';
import { onResize } from './resizing.ts';
import type { Range } from './plot.ts';
import { paintNames, paintRules, paintShades, paintSigmas } from './time-chart-marks.ts';
import { type Backdrop, type Strip, stripTicks, type Trace } from './strip.ts';

export interface ChartOptions {
  /** Null for an axis of frame numbers. */
  timeZone: string | null;
  /** What such an axis counts. */
  noun: string;
  withEventFlags: boolean;
  withTimeAxis: boolean;
  seek?: (at: number) => void;
}

export interface TimeChart {
  element: HTMLElement;
  show(strip: Strip, backdrop: Backdrop): void;
  /** Puts the cursor where a pointer would, or takes it away. */
  point(at: number | null): void;
}

const SYNC_KEY = 'history';
const DAY_MS = 86_400_000;
const stepsOf = (unit: number, counts: number[]): number[] => counts.map((count) => unit * count);
// No step is more than twice the one before, so ticks a quarter of the width apart are never fewer than two.
const WHOLE_STEPS = Array.from({ length: 10 }, (_, power) => stepsOf(10 ** power, [1, 2, 4, 5])).flat();
const TIME_STEPS = [
  ...WHOLE_STEPS.filter((step) => step < 1000),
  ...[1000, 60_000].flatMap((unit) => stepsOf(unit, [1, 2, 3, 5, 10, 15, 30])),
  ...stepsOf(3_600_000, [1, 2, 3, 6, 12]),
  ...stepsOf(DAY_MS, [1, 2, 4, 7, 14, 30, 60, 90, 180]),
  ...stepsOf(365 * DAY_MS, [1, 2, 4, 5, 10, 20, 40]),
];

export function createTimeChart(options: ChartOptions): TimeChart {
  const title = html('h3');
  const readout = html('span', { class: 'readout', 'aria-hidden': 'true' });
  const box = html('div', { class: 'plot', role: 'img' });
  const element = html('div', { class: 'strip' }, html('header', {}, title, readout), box);
  let chart: uPlot | undefined;
  let builtFor = '';
  let shown: { strip: Strip; backdrop: Backdrop } | undefined;

  function draw(): void {
    if (!shown || box.clientHeight === 0) {
      // Hidden or taken off the page. The window holds on to a chart until it is destroyed.
      chart?.destroy();
      chart = undefined;
      return;
    }
    const current = shown;
    const { strip, backdrop } = current;
    const size = { width: box.clientWidth, height: box.clientHeight };
    const data: uPlot.AlignedData = [backdrop.at, ...strip.traces.map(({ values }) => values)];
    const looks = JSON.stringify([
      strip.title,
      zoom(),
      cssColour('text'),
      strip.traces.map(({ colour, style }) => [colour, style]),
    ]);
    if (chart && looks === builtFor) {
      if (chart.width !== size.width || chart.height !== size.height) chart.setSize(size);
      return chart.setData(data);
    }
    chart?.destroy();
    builtFor = looks;
    chart = new uPlot({ ...size, ...settingsOf(options, () => shown ?? current, readout) }, data, box);
    const { over } = chart;
    // A finger can't hover, so its touch only reads the values, by the mouse move that the browser makes of it.
    let isTouch = false;
    over.addEventListener('pointerdown', ({ pointerType }) => (isTouch = pointerType === 'touch'));
    over.addEventListener('click', ({ clientX }) => {
      if (chart && !isTouch) options.seek?.(chart.posToVal(clientX - over.getBoundingClientRect().left, 'x'));
    });
  }

  onResize(box, draw);
  return {
    element,
    show(strip, backdrop) {
      shown = { strip, backdrop };
      setText(title, strip.title);
      box.setAttribute('aria-label', `${strip.title}, ${options.timeZone ? 'over time' : `by ${options.noun}`}`);
      draw();
    },
    point(at) {
      if (!chart) return;
      const left = at === null ? -10 : chart.valToPos(at, 'x');
      for (const each of uPlot.sync(SYNC_KEY).plots) each.setCursor({ left, top: 1 });
    },
  };
}

function settingsOf(
  { timeZone, noun, withEventFlags, withTimeAxis }: ChartOptions,
  shown: () => { strip: Strip; backdrop: Backdrop },
  readout: HTMLElement,
): Omit<uPlot.Options, 'width' | 'height'> {
  const scale = zoom();
  const { steps, traces, format = plain } = shown().strip;
  const clock = timeZone === null ? (at: number): string => `${noun} ${at}` : clockOf(timeZone);
  const day = new Intl.DateTimeFormat('en-GB', { timeZone: timeZone ?? 'UTC', day: 'numeric', month: 'short' });
  const axis: uPlot.Axis = {
    // uPlot scales only a whole number of pixels by the screen's density, and would read 11.5px as 5px.
    font: `${Math.round(11.5 * scale)}px ${getComputedStyle(document.body).fontFamily}`,
    stroke: () => cssColour('muted'),
    grid: { stroke: () => cssColour('grid'), width: 1 },
    ticks: { show: false },
  };
  const tickText = (at: number, step: number): string => {
    if (timeZone === null) return String(at);
    const time = clock(at).slice(-8);
    if (step >= DAY_MS || (step >= 60_000 && time === '00:00:00')) return day.format(at);
    return step >= 60_000
      ? time.slice(0, 5)
      : step >= 1000
        ? time
        : `${time.slice(3)}${((at % 1000) / 1000).toFixed(3).slice(1)}`;
  };
  const read = ({ cursor: { idx } }: uPlot): void => {
    const { strip, backdrop } = shown();
    if (typeof idx !== 'number' || idx >= backdrop.at.length) return setChildren(readout, []);
    const values = strip.traces.map(({ values, colour, tracks, sigmas }) => {
      const [value, track, sigma] = [values[idx], tracks[idx] ?? null, sigmas?.[idx] ?? null];
      return (
        value !== null &&
        html(
          'span',
          {},
          html('span', { class: `swatch ${colour}` }),
          track !== null && `#${track} `,
          format(value),
          sigma !== null && ` ±${plain(sigma)}`,
        )
      );
    });
    setChildren(readout, [...values, withTimeAxis && html('span', {}, clock(backdrop.at[idx]))]);
  };
  return {
    ms: 1,
    tzDate: (at) => uPlot.tzDate(new Date(at), timeZone ?? 'UTC'),
    legend: { show: false },
    padding: [7 * scale, 34 * scale, withTimeAxis ? 0 : 7 * scale, 0],
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false }, sync: { key: SYNC_KEY } },
    scales: {
      x: { time: timeZone !== null, range: () => shown().backdrop.range },
      y: { range: () => rangeOf(shown().strip) },
    },
    axes: [
      {
        ...axis,
        size: withTimeAxis ? 20 * scale : 0,
        space: (_chart, _axis, _low, _high, width) => Math.min(74 * scale, width / 4),
        incrs: timeZone === null ? WHOLE_STEPS : TIME_STEPS,
        values: (_chart, ticks, _axis, _space, step) => ticks.map((at) => (withTimeAxis ? tickText(at, step) : '')),
      },
      {
        ...axis,
        size: 42 * scale,
        // uPlot leaves an axis out when none of its own steps has room.
        space: 1,
        splits: ({ bbox }, _axis, low, high) =>
          stripTicks([low, high], bbox.height / (17 * scale * uPlot.pxRatio), steps),
        values: (_chart, ticks) => ticks.map((value) => (shown().backdrop.at.length > 0 ? format(value) : '')),
      },
    ],
    series: [{}, ...traces.map((trace) => seriesOf(trace, scale))],
    hooks: {
      drawClear: [
        (chart) => paintShades(chart, shown().backdrop),
        (chart) => paintSigmas(chart, shown().strip, shown().backdrop),
      ],
      draw: [
        (chart) => paintRules(chart, shown().backdrop, withEventFlags, scale * uPlot.pxRatio),
        (chart) => paintNames(chart, shown().strip, shown().backdrop, scale * uPlot.pxRatio),
      ],
      setCursor: [read],
    },
  };
}

function rangeOf({ traces, leastSpan, limits = [-Infinity, Infinity] }: Strip): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const { values, sigmas } of traces) {
    values.forEach((value, index) => {
      const sigma = sigmas?.[index] ?? 0;
      if (value !== null) [low, high] = [Math.min(low, value - sigma), Math.max(high, value + sigma)];
    });
  }
  if (low > high) [low, high] = [0, 0];
  const margin = Math.max((high - low) / 8, (leastSpan - (high - low)) / 2);
  return [Math.max(limits[0], low - margin), Math.min(limits[1], high + margin)];
}

function seriesOf({ colour, style }: Trace, scale: number): uPlot.Series {
  const stroke = (): string => cssColour(colour);
  const points = { size: 3.5 * scale, width: 0, fill: stroke };
  if (style === 'dots') return { stroke, alpha: 0.7, paths: () => null, points: { ...points, show: true } };
  // A value between two gaps has no line to show it.
  const lonely: uPlot.Series.Points.Filter = ({ data }, series) =>
    Array.from(data[series].keys()).filter(
      (index) => [-1, 1].every((side) => (data[series][index + side] ?? null) === null) && data[series][index] !== null,
    );
  return {
    stroke,
    width: 1.75 * scale,
    pxAlign: 0,
    points: { ...points, show: false, filter: lonely },
    ...(style === 'steps' && { paths: uPlot.paths.stepped?.({ align: 1 }) }),
  };
}
