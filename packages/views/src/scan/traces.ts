// The measured field, the fit and what is left, along a rail or round a turntable.
import type { SolvedScan } from '@fringewatch/contracts';
import { svg } from '../draw/dom.ts';
import { axisNamesOf, fieldNumbers, residualsOf } from './field-numbers.ts';
import { along, type Axis, type Figure, frame, INK, label, picture, rangeOf } from './figure.ts';

const [WIDTH, HEIGHT, LEFT, TOP] = [520, 434, 70, 26];

interface Trace {
  name: string;
  values: number[];
  colour: string;
  style: 'dots' | 'line' | 'dashes';
}

const STROKES = {
  dots: { 'stroke-width': 4, 'stroke-linecap': 'round' },
  line: { 'stroke-width': 1.5 },
  dashes: { 'stroke-width': 1.5, 'stroke-dasharray': '6 4' },
};

export function tracesOf(solved: SolvedScan): Figure[] {
  const { placesM, measuredDbm, fittedDbm, directDbm } = solved.field;
  const isLine = placesM.length === 1;
  let travelled = 0;
  const stepTo = (row: number): number => Math.hypot(...placesM.map((list) => list[row] - list[Math.max(0, row - 1)]));
  const places = isLine ? placesM[0] : measuredDbm.map((_, row) => (travelled += stepTo(row)));
  const rows = [...places.keys()].sort((a, b) => places[a] - places[b]);
  const x: Axis = {
    title: isLine ? `${axisNamesOf(solved)[0]} from the centre (m)` : 'distance travelled (m)',
    range: rangeOf(places),
    ends: [LEFT, WIDTH - 16],
  };

  function figure(name: string, title: string, caption: string, traces: Trace[]): Figure {
    const [low, high] = rangeOf(...traces.map(({ values }) => values));
    const margin = 0.05 * (high - low);
    const y: Axis = { title: 'level (dB)', range: [low - margin, high + margin], ends: [HEIGHT - 48, TOP] };
    const paths = traces.map(({ values, colour, style }) => {
      const points = rows.map((row) => `${along(x, places[row]).toFixed(1)} ${along(y, values[row]).toFixed(1)}`);
      const d = style === 'dots' ? `M${points.join('h0M')}h0` : `M${points.join('L')}`;
      return svg('path', { d, fill: 'none', stroke: colour, ...STROKES[style] });
    });
    const keys = traces.map(({ name: text, colour, style }, at) =>
      label(
        WIDTH - 16 - 80 * (traces.length - 1 - at),
        TOP - 8,
        `${{ dots: '•', line: '—', dashes: '- -' }[style]} ${text}`,
        'end',
        colour,
      ),
    );
    return {
      name,
      title,
      caption,
      picture: picture(
        title,
        WIDTH,
        HEIGHT,
        label(LEFT, TOP - 8, title, 'start'),
        ...frame(x, y, { hasGrid: true }),
        ...paths,
        ...keys,
      ),
      numbers: fieldNumbers(
        solved,
        rows,
        Object.fromEntries(traces.map((trace) => [`${trace.name}_db`, trace.values])),
      ),
    };
  }

  return [
    figure(
      'measured',
      'Measured field and fit',
      'The direct wave gives the taper, and the strays the ripple about it.',
      [
        { name: 'measured', values: measuredDbm, colour: INK.first, style: 'dots' },
        { name: 'fitted', values: fittedDbm, colour: INK.second, style: 'line' },
        { name: 'direct', values: directDbm, colour: INK.muted, style: 'dashes' },
      ],
    ),
    figure('residual', 'What is left', 'Measured less fit. A good fit leaves only noise.', [
      { name: 'residual', values: residualsOf(solved), colour: INK.first, style: 'dots' },
    ]),
  ];
}
