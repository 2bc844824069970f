// The measured field, the fit and what is left, as maps of a scan over an area.
import type { SolvedScan } from '@fringewatch/contracts';
import { plain } from '../data/words.ts';
import { html, svg } from '../draw/dom.ts';
import { fieldNumbers, residualsOf } from './field-numbers.ts';
import { along, type Axis, type Figure, frame, INK, label, picture, type Range, rangeOf, ticksIn } from './figure.ts';

const [WIDTH, LEFT, TOP, SIDE] = [520, 70, 26, 360];
/** The maps' pixels to one unit of the picture. */
const SHARPNESS = 2;
/** Viridis, and a blue-to-red scale that is white at zero. Both stay in order with colour blindness. */
const LEVEL_COLOURS = ['440154', '472d7b', '3b528b', '2c728e', '21918c', '28ae80', '5ec962', 'addc30', 'fde725'];
const RESIDUAL_COLOURS = ['2166ac', '67a9cf', 'd1e5f0', 'f7f7f7', 'fddbc7', 'ef8a62', 'b2182b'];
/** A scanner that has no more stops in depth than this is shown at its middle one. */
const MOST_LAYERS = 32;

function colourAt(colours: string[], share: number): string {
  const place = Math.min(1, Math.max(0, share)) * (colours.length - 1);
  const first = Math.min(Math.floor(place), colours.length - 2);
  const channels = [0, 2, 4].map((at) => {
    const [from, to] = [first, first + 1].map((stop) => parseInt(colours[stop].slice(at, at + 2), 16));
    return Math.round(from + (place - first) * (to - from));
  });
  return `rgb(${channels.join()})`;
}

/** The range of all but the outermost values, so that one wild reading doesn't take the scale. */
function usualRange(values: number[]): Range {
  const sorted = values.toSorted((a, b) => a - b);
  const skipped = Math.floor(sorted.length / 500);
  return rangeOf([sorted[skipped], sorted[sorted.length - 1 - skipped]]);
}

export function mapsOf(solved: SolvedScan): Figure[] {
  const { placesM, measuredDbm, fittedDbm } = solved.field;
  const layers = [...new Set(placesM[2])].sort((a, b) => a - b);
  const layer = layers.length <= MOST_LAYERS ? layers[layers.length >> 1] : undefined;
  const rows = [...measuredDbm.keys()].filter((row) => layer === undefined || placesM[2][row] === layer);
  const shown = (list: number[]): number[] => rows.map((row) => list[row]);
  const [xs, ys] = placesM.map(shown);

  // On a grid each reading fills its cell. Elsewhere it is a dot, so that the gaps show.
  const ranges = [rangeOf(xs), rangeOf(ys)];
  const widths = ranges.map(([low, high]) => high - low);
  const counts = [xs, ys].map((list) => new Set(list).size);
  const isGrid = Math.min(...counts) > 1 && counts[0] * counts[1] <= 2 * rows.length;
  const dot = Math.max(
    Math.min(Math.sqrt((widths[0] * widths[1]) / rows.length), Math.max(...widths) / 60),
    Math.max(...widths) / 400,
  );
  const cells = widths.map((width, axis) => (isGrid ? width / (counts[axis] - 1) : 1.3 * dot));
  const scale = SIDE / Math.max(widths[0] + cells[0], widths[1] + cells[1]);
  const sizes = widths.map((width, axis) => Math.max(60, scale * (width + cells[axis])));
  const isOutdoors = solved.estimate.scan.kind === 'outdoors';
  const [x, y] = ranges.map(([low, high], axis): Axis => {
    const half = sizes[axis] / scale / 2;
    return {
      title: `${'xy'[axis]}${isOutdoors ? '' : ' from the centre'} (m)`,
      range: [(low + high) / 2 - half, (low + high) / 2 + half],
      ends: axis === 0 ? [LEFT, LEFT + sizes[0]] : [TOP + sizes[1], TOP],
    };
  });

  function painted(values: number[], [low, high]: Range, colours: string[]): SVGElement {
    const canvas = html('canvas', {
      width: Math.round(SHARPNESS * sizes[0]),
      height: Math.round(SHARPNESS * sizes[1]),
    });
    const context = canvas.getContext('2d')!;
    const [across, down] = cells.map((cell) => SHARPNESS * scale * cell);
    values.forEach((value, at) => {
      const [left, top] = [SHARPNESS * (along(x, xs[at]) - LEFT), SHARPNESS * (along(y, ys[at]) - TOP)];
      context.fillStyle = colourAt(colours, (value - low) / (high - low));
      context.fillRect(Math.round(left - across / 2), Math.round(top - down / 2), Math.ceil(across), Math.ceil(down));
    });
    return svg('image', { x: LEFT, y: TOP, width: sizes[0], height: sizes[1], href: canvas.toDataURL() });
  }

  function key(range: Range, colours: string[]): SVGElement[] {
    const [left, steps] = [LEFT + sizes[0] + 14, 60];
    const axis: Axis = { title: 'dB', range, ends: y.ends };
    const height = sizes[1] / steps;
    return [
      ...Array.from({ length: steps }, (_, at) => {
        const fill = colourAt(colours, 1 - (at + 0.5) / steps);
        return svg('rect', {
          x: left,
          y: TOP + at * height,
          width: 14,
          height: height + (at < steps - 1 ? 1 : 0),
          fill,
        });
      }),
      svg('rect', { x: left, y: TOP, width: 14, height: sizes[1], fill: 'none', stroke: INK.muted }),
      ...ticksIn(range, Math.max(2, sizes[1] / 45)).map((tick) =>
        label(left + 19, along(axis, tick) + 4, plain(tick), 'start'),
      ),
      label(left, TOP - 8, axis.title, 'start'),
    ];
  }

  const residuals = residualsOf(solved);
  const levels = usualRange(shown(measuredDbm));
  const reach = Math.max(...usualRange(shown(residuals)).map(Math.abs));
  const where = layer === undefined ? '' : ` This is the layer at z = ${plain(layer)} m.`;
  const map = (
    name: string,
    title: string,
    caption: string,
    values: number[],
    range: Range,
    colours: string[],
  ): Figure => ({
    name,
    title,
    caption: caption + where,
    picture: picture(
      title,
      WIDTH,
      Math.ceil(TOP + sizes[1] + 48),
      label(LEFT, TOP - 8, title, 'start'),
      painted(shown(values), range, colours),
      ...frame(x, y, { hasGrid: false }),
      ...key(range, colours),
    ),
    numbers: fieldNumbers(solved, rows, { [`${name}_db`]: values }),
  });
  return [
    map(
      'measured',
      'Measured field',
      'Each stray draws one set of straight fringes.',
      measuredDbm,
      levels,
      LEVEL_COLOURS,
    ),
    map('fitted', 'Fit', 'The direct wave and the strays, on the same scale.', fittedDbm, levels, LEVEL_COLOURS),
    map(
      'residual',
      'What is left',
      'Measured less fit. A good fit leaves only noise.',
      residuals,
      [-reach, reach],
      RESIDUAL_COLOURS,
    ),
  ];
}
