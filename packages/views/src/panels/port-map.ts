import type { PortState, TrackedFrame } from '@fringewatch/contracts';
import { alongM, isMast, isSolid, type Layout } from '@fringewatch/contracts/history';
import { amplitudeOf, type Axis, fromAperture, type Port } from '@fringewatch/field';
import { type Pattern, patternOf, type PortValue, portValuesOf } from '../data/fringes.ts';
import { listed, plain } from '../data/words.ts';
import { onArrowKeys } from '../draw/arrow-keys.ts';
import { html, panel, setChildren, setText, svg, zoom } from '../draw/dom.ts';
import { createPlot, type Drawing, label, type Point, roundStep, segment, type Size } from '../draw/plot.ts';
import { describePort, PORT_WORDS, stateShape } from '../draw/port-marks.ts';
import type { FramePanel } from './panel.ts';

const MOST_NAMES = 8;
const BAND_PIXELS = 24;
const TROUBLES: PortState[] = ['fault', 'rejected', 'missing'];

interface MapScale {
  pixelsPerM: number;
  place: (port: Axis) => Point;
  /** The place that a point of the map shows, if the ports tell anything of it. */
  positionAt: (point: Point) => Axis | null;
}

const meanDepthM = ({ ports, axes }: Layout): number =>
  ports.reduce((sum, port) => sum + (axes ? alongM(port, axes[2]) : port.z), 0) / ports.length;

/** Seen from above with north up, a mast from the side, or a tilted plane face on. */
function scaleOf(layout: Layout, { width, height }: Size): MapScale {
  const { axes } = layout;
  const flat = (port: Axis): Point =>
    axes ? { x: alongM(port, axes[0]), y: alongM(port, axes[1]) } : isMast(layout) ? { x: 0, y: port.z } : port;
  const [across, up] = (['x', 'y'] as const).map((key) => {
    const values = layout.ports.map((port) => flat(port)[key]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, length: high - low };
  });
  // The pattern is drawn where the ports are: in their plane, or at the mean height of a solid array.
  const depthM = meanDepthM(layout);
  const pixelsPerM = Math.min(Math.max(1, width - 40) / across.length, Math.max(1, height - 44) / up.length);
  return {
    pixelsPerM,
    place: (port) => ({
      x: width / 2 + (flat(port).x - across.middle) * pixelsPerM,
      y: height / 2 - (flat(port).y - up.middle) * pixelsPerM,
    }),
    positionAt(point) {
      const x = across.middle + (point.x - width / 2) / pixelsPerM;
      const y = up.middle - (point.y - height / 2) / pixelsPerM;
      const [first, axis] = [layout.ports[0], layout.axis];
      if (!axis) {
        const { u, v, w } = fromAperture({ axes }, { u: x, v: y, w: depthM });
        return { x: u, y: v, z: w };
      }
      // A line knows the field only along itself, so the pattern is a band.
      const [from, way] = [flat(first), flat(axis)];
      const metres = ((x - from.x) * way.x + (y - from.y) * way.y) / (way.x ** 2 + way.y ** 2);
      const asideM = Math.hypot(x - from.x - metres * way.x, y - from.y - metres * way.y);
      if (asideM * pixelsPerM > BAND_PIXELS) return null;
      return { x: first.x + metres * axis.x, y: first.y + metres * axis.y, z: first.z + metres * axis.z };
    },
  };
}

const PATTERN_RGB = Uint8ClampedArray.of(70, 140, 205);
const CELL_PIXELS = 2;
/** The finest fringes are half a wavelength apart; with fewer cells than this the picture would show false ones. */
const LEAST_CELLS_PER_WAVELENGTH = 4;

/** One colour, more opaque where the field is stronger, which suits both themes. */
function paintPattern(canvas: HTMLCanvasElement, pattern: Pattern, { positionAt }: MapScale, size: Size): void {
  const [columns, rows] = [Math.ceil(size.width / CELL_PIXELS), Math.ceil(size.height / CELL_PIXELS)];
  const amplitudes = Float64Array.from({ length: columns * rows }, (_, cell) => {
    const [column, row] = [(cell % columns) + 0.5, Math.floor(cell / columns) + 0.5];
    const position = positionAt({ x: (column * size.width) / columns, y: (row * size.height) / rows });
    return position ? amplitudeOf(pattern(position)) : 0;
  });
  const peak = amplitudes.reduce((most, amplitude) => Math.max(most, amplitude));
  const image = new ImageData(columns, rows);
  amplitudes.forEach((amplitude, cell) => {
    image.data.set(PATTERN_RGB, 4 * cell);
    image.data[4 * cell + 3] = 150 * (amplitude / peak) ** 2;
  });
  [canvas.width, canvas.height] = [columns, rows];
  canvas.getContext('2d')?.putImageData(image, 0, 0);
}

function scaleBar({ pixelsPerM }: MapScale, { height }: Size): SVGElement[] {
  const lengthM = roundStep(24 / pixelsPerM);
  const y = height - 8;
  return [
    segment({ x: 8, y }, { x: 8 + lengthM * pixelsPerM, y }, 'bar'),
    label({ x: 8, y: y - 11 }, `${plain(lengthM)} m`, 'name'),
  ];
}

/** The ports that the standing waves are measured from. */
const endsOf = ({ lines, ports }: Layout): Port[] =>
  lines.length <= MOST_NAMES ? lines.map((line) => ports[line.ports[0]]) : [];

function troubleRow(state: PortState, ports: PortValue[]): HTMLElement | false {
  const names = ports.filter((port) => port.state === state).map(({ id }) => id);
  const sign = svg('svg', { viewBox: '-8 -8 16 16', 'aria-hidden': 'true' }, stateShape(state, { x: 0, y: 0 }, 3));
  return names.length > 0 && html('li', {}, sign, `${PORT_WORDS[state]}: ${listed(names)}`);
}

function troubleRows({ estimate }: TrackedFrame, ports: PortValue[]): (HTMLElement | false)[] {
  const { clipped = [] } = estimate.ports;
  const rows = [
    ...TROUBLES.map((state) => troubleRow(state, ports)),
    clipped.length > 0 && html('li', {}, `at the detector’s limit: ${listed(clipped)}`),
  ];
  return rows.some(Boolean) ? rows : [html('li', { class: 'notes' }, 'Every port has a sound reading.')];
}

const mapDrawing =
  (layout: Layout, ports: PortValue[], pattern: Pattern | null, canvas: HTMLCanvasElement): Drawing =>
  (size) => {
    const scale = scaleOf(layout, size);
    canvas.hidden = !pattern || (layout.wavelengthM * scale.pixelsPerM) / CELL_PIXELS < LEAST_CELLS_PER_WAVELENGTH;
    if (pattern && !canvas.hidden) paintPattern(canvas, pattern, scale, size);
    const [healthy, troubled] = [true, false].map((ok) => ports.filter(({ state }) => (state === 'ok') === ok));
    const radius = Math.max(1, Math.min(3.5, 20 / Math.sqrt(ports.length)));
    const named = troubled.length === 0 ? endsOf(layout) : troubled.length <= MOST_NAMES ? troubled : [];
    const names = named.map((port) => {
      const { x, y } = scale.place(port);
      const leftwards = x > size.width - 60;
      const style = `${troubled.length === 0 ? 'tick halo' : 'name'}${leftwards ? ' end' : ''}`;
      // Away from the middle, where the port's neighbours are.
      const dropPixels = isMast(layout) ? 0 : y > size.height / 2 + 1 ? 9 : -11;
      return label({ x: x + (leftwards ? -9 : 9), y: y + dropPixels }, port.id, style);
    });
    return [
      ...scaleBar(scale, size),
      !isMast(layout) && label({ x: 8, y: 12 }, layout.axes ? 'face on' : 'N ↑', 'name'),
      !canvas.hidden &&
        label(
          { x: size.width - 6, y: 12 },
          isSolid(layout) ? `fitted waves, ${plain(Number(meanDepthM(layout).toPrecision(3)))} m up` : 'fitted waves',
          'tick end halo',
        ),
      ...[...healthy, ...troubled].map((port) => stateShape(port.state, scale.place(port), radius)),
      ...names,
    ];
  };

export function portMapPanel(layout: Layout): FramePanel {
  const [plot, pointer] = [createPlot(), createPlot()];
  const canvas = html('canvas', { 'aria-hidden': 'true' });
  plot.element.prepend(canvas);
  const name = 'Map of the ports. The arrow keys read each port';
  const map = html(
    'div',
    { class: 'map', tabindex: 0, role: 'group', 'aria-label': name },
    plot.element,
    pointer.element,
  );
  const tally = html('span', { class: 'key' });
  const troubles = html('ul', { class: 'troubles' });
  const reading = html('p', { class: 'troubles', hidden: '' });
  const unread = { measuredDbm: null, fittedDbm: null, state: 'missing' } as const;
  let ports: PortValue[] = [];
  let chosen: number | null = null;

  function choose(index: number | null): void {
    chosen = index;
    const port = index === null ? undefined : ports.at(index);
    [reading.hidden, troubles.hidden, pointer.element.hidden] = [!port, !!port, !port];
    if (!port) return;
    setText(reading, describePort(port));
    pointer.show(port.id, (size) => {
      const { x, y } = scaleOf(layout, size).place(port);
      return [svg('circle', { cx: x, cy: y, r: 8, class: 'chosen' })];
    });
  }

  function chooseNearest({ clientX, clientY }: PointerEvent): void {
    const { left, top, width, height } = map.getBoundingClientRect();
    const unit = zoom();
    const { place } = scaleOf(layout, { width: width / unit, height: height / unit });
    const distances = ports
      .map(place)
      .map(({ x, y }) => Math.hypot(left + x * unit - clientX, top + y * unit - clientY));
    choose(distances.indexOf(Math.min(...distances)));
  }

  map.addEventListener('pointermove', chooseNearest);
  map.addEventListener('pointerdown', chooseNearest);
  // A finger leaves as it lifts, and its port should stay.
  map.addEventListener('pointerleave', ({ pointerType }) => pointerType === 'mouse' && choose(null));
  onArrowKeys(map, () => ({ index: chosen, count: ports.length }), choose);

  return {
    element: panel('ports', html('h2', {}, 'Ports'), tally, map, troubles, reading),
    show(frame) {
      ports = frame ? portValuesOf(layout, frame) : layout.ports.map((port) => ({ ...port, ...unread }));
      const components = frame?.estimate.components ?? [];
      const pattern = components.length > 1 ? patternOf(layout, components) : null;
      const summary = frame
        ? `${ports.filter(({ state }) => state === 'ok').length} of ${ports.length} healthy`
        : 'not read yet';
      setText(tally, summary);
      setChildren(troubles, frame ? troubleRows(frame, ports) : []);
      plot.show(summary, mapDrawing(layout, ports, pattern, canvas));
      choose(chosen);
    },
  };
}
