import type { TrackedFrame } from '@fringewatch/contracts';
import { alongM, isMast, type Layout } from '@fringewatch/contracts/history';
import { type Axis, fromAperture, type Line } from '@fringewatch/field';
import { followsFit, type Pattern, patternOf, type PortValue, portValuesOf } from '../data/fringes.ts';
import { decimal } from '../data/words.ts';
import { html, panel } from '../draw/dom.ts';
import {
  axesOf,
  createPlot,
  type Drawing,
  label,
  polyline,
  type Range,
  roundStep,
  segment,
  type Size,
  steppedRange,
} from '../draw/plot.ts';
import { portMark } from '../draw/port-marks.ts';
import type { FramePanel } from './panel.ts';

const LINES_AT_ONCE = 4;
const LEVEL_STEP_DB = 5;
/** Nulls come and go as phases turn, so the axis covers this many frames and holds still. */
const STEADY_FRAMES = 20;

interface Chart {
  title: string;
  ports: PortValue[];
  drawing: Drawing;
}

function padded(values: number[]): Range {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = (high - low) / 50 || 1;
  return [low - margin, high + margin];
}

/** From 0 to 1, a step a pixel. */
const sharesAcross = ({ width }: Size): number[] =>
  Array.from({ length: Math.ceil(width) + 1 }, (_, step) => step / Math.ceil(width));

const dotRadius = (ports: PortValue[], width: number): number => Math.max(1.2, Math.min(3, width / ports.length / 2.5));

function lineChart(layout: Layout, line: Line, all: PortValue[], pattern: Pattern | null, levels: Range): Chart {
  const ports = line.ports.map((index) => all[index]);
  const [first, last] = [ports[0], ports[ports.length - 1]];
  const distanceM = ({ x, y, z }: Axis): number => Math.hypot(x - first.x, y - first.y, z - first.z);
  const positionM = (place: Axis): number => (isMast(layout) ? place.z : distanceM(place));
  const between = (share: number): Axis => ({
    x: first.x + share * (last.x - first.x),
    y: first.y + share * (last.y - first.y),
    z: first.z + share * (last.z - first.z),
  });
  const drawing: Drawing = (size) => {
    const title = isMast(layout) ? 'height in metres' : `metres from ${first.id}`;
    const { marks, place } = axesOf(
      size,
      { range: padded(ports.map(positionM)), title },
      { range: levels, title: 'dBm' },
    );
    const curve = pattern
      ? sharesAcross(size)
          .map(between)
          .map((at) => place(positionM(at), pattern(at)))
      : ports.flatMap((port) => (port.fittedDbm === null ? [] : [place(positionM(port), port.fittedDbm)]));
    const dots = ports.map(
      (port) =>
        port.measuredDbm !== null &&
        portMark(port, place(positionM(port), port.measuredDbm), dotRadius(ports, size.width)),
    );
    return [...marks, polyline(curve, 'fitted'), ...dots];
  };
  return { title: `Line ${line.id}`, ports, drawing };
}

/** Scattered ports still show the strongest fringe when they are laid out across it. */
function fringeChart(
  layout: Layout,
  frame: TrackedFrame,
  ports: PortValue[],
  withCurve: boolean,
  levels: Range,
): Chart {
  const pair = frame.estimate.components.slice(0, 2);
  const apart = (key: 'du' | 'dv' | 'dw'): number => (pair[1][key] ?? 0) - (pair[0][key] ?? 0);
  const { u, v, w } =
    pair.length === 2
      ? fromAperture({ axes: layout.axes }, { u: apart('du'), v: apart('dv'), w: apart('dw') })
      : { u: 1, v: 0, w: 0 };
  const length = Math.hypot(u, v, w) || 1;
  const across = { x: u / length, y: v / length, z: w / length };
  const positionM = (port: PortValue): number => alongM(port, across);
  const range = padded(ports.map(positionM));
  const drawing: Drawing = (size) => {
    const title = pair.length === 2 ? 'metres across the fringes of the two strongest paths' : 'metres east';
    const { marks, place } = axesOf(size, { range, title }, { range: levels, title: 'dBm' });
    const pattern = patternOf(layout, pair);
    const curve = sharesAcross(size).map((share) => {
      const metres = range[0] + share * (range[1] - range[0]);
      return place(metres, pattern({ x: metres * across.x, y: metres * across.y, z: metres * across.z }));
    });
    const pairs = ports.flatMap((port) => {
      const fitted = port.fittedDbm === null ? null : place(positionM(port), port.fittedDbm);
      return [
        fitted && segment({ ...fitted, x: fitted.x - 6 }, { ...fitted, x: fitted.x + 6 }, 'fitted'),
        port.measuredDbm !== null &&
          portMark(port, place(positionM(port), port.measuredDbm), dotRadius(ports, size.width)),
      ];
    });
    return [...marks, withCurve && polyline(curve, 'fitted faint'), ...pairs];
  };
  return { title: 'All ports', ports, drawing };
}

const errorDbOf = ({ measuredDbm, fittedDbm }: PortValue): number | null =>
  measuredDbm === null || fittedDbm === null ? null : measuredDbm - fittedDbm;

const soundErrorsDb = (ports: PortValue[]): number[] =>
  ports.flatMap((port) => (port.state === 'ok' ? (errorDbOf(port) ?? []) : []));

/** Against the fitted level, so that a detector that is not linear shows as a slope or a bend. */
function residualChart(ports: PortValue[], levels: Range): Chart {
  const reachDb = roundStep(Math.max(1, ...soundErrorsDb(ports).map(Math.abs)));
  const drawing: Drawing = (size) => {
    const { marks, place } = axesOf(
      size,
      { range: levels, title: 'fitted dBm' },
      { range: [-reachDb, reachDb], title: 'dB' },
    );
    const dots = ports.map((port) => {
      const errorDb = errorDbOf(port);
      return errorDb !== null && portMark(port, place(port.fittedDbm ?? 0, errorDb), dotRadius(ports, size.width));
    });
    return [...marks, segment(place(levels[0], 0), place(levels[1], 0), 'fitted'), ...dots];
  };
  return { title: 'Measured less fitted', ports, drawing };
}

function misfitOf(ports: PortValue[]): string {
  const errors = soundErrorsDb(ports);
  return errors.length === 0 ? 'no fit' : `${decimal(Math.hypot(...errors) / Math.sqrt(errors.length), 2)} dB rms`;
}

/** The site's lines; or its one line, if its ports are in a row that is not evenly spaced. */
function linesOf({ lines, axis, ports }: Layout): Line[] {
  if (lines.length > 0 || !axis) return lines;
  const order = ports.map((_, index) => index).sort((a, b) => alongM(ports[a], axis) - alongM(ports[b], axis));
  return [{ id: 'of all ports', ports: order }];
}

export function standingWavesPanel(layout: Layout): FramePanel {
  const lines = linesOf(layout);
  const pages = Array.from({ length: Math.ceil(lines.length / LINES_AT_ONCE) }, (_, page) =>
    lines.slice(page * LINES_AT_ONCE, (page + 1) * LINES_AT_ONCE),
  );
  const options = pages.map((page) => html('option', {}, page.map(({ id }) => id).join(', ')));
  const chooser = html('select', { 'aria-label': 'Lines to show' }, ...options);
  const plots = Array.from({ length: pages[0]?.length ?? 2 }, createPlot);
  let shown: TrackedFrame | null = null;
  let recentExtremes: number[][] = [];

  function show(frame: TrackedFrame | null): void {
    shown = frame;
    const charts = frame ? chartsOf(frame) : [];
    plots.forEach((plot, index) => {
      const chart = charts.at(index);
      if (!chart) return plot.show('No data', () => []);
      const misfit = misfitOf(chart.ports);
      plot.show(`${chart.title}: measured power against fitted, ${misfit}`, (size) => [
        ...chart.drawing(size),
        label({ x: 38, y: 8 }, chart.title, 'name'),
        label({ x: size.width - 12, y: 8 }, misfit, 'tick end'),
      ]);
    });
  }

  function chartsOf(frame: TrackedFrame): Chart[] {
    const ports = portValuesOf(layout, frame);
    // A faulty port may read anything, and must not squash the rest.
    const sound = ports.flatMap(({ state, measuredDbm }) =>
      state === 'ok' && measuredDbm !== null ? [measuredDbm] : [],
    );
    const extremes = sound.length > 0 ? [Math.min(...sound), Math.max(...sound)] : [];
    recentExtremes = [...recentExtremes, extremes].slice(-STEADY_FRAMES);
    const levels = steppedRange(recentExtremes.flat(), LEVEL_STEP_DB);
    const pattern = patternOf(layout, frame.estimate.components);
    const isWhole = followsFit(pattern, ports);
    if (lines.length === 0) return [fringeChart(layout, frame, ports, isWhole, levels), residualChart(ports, levels)];
    return pages[chooser.selectedIndex].map((line) => lineChart(layout, line, ports, isWhole ? pattern : null, levels));
  }

  chooser.addEventListener('change', () => show(shown));
  const key = html(
    'span',
    { class: 'key' },
    html('span', { class: 'measured-key' }, 'measured'),
    html('span', { class: 'fitted-key' }, 'fitted'),
    pages.length > 1 && chooser,
  );
  const row = html('div', { class: 'charts' }, ...plots.map(({ element }) => element));
  return { element: panel('waves', html('h2', {}, 'Standing wave'), key, row), show };
}
