import type uPlot from 'uplot';
import { cssColour } from './dom.ts';
import type { Backdrop, Strip } from './strip.ts';

function pixelOf(chart: uPlot, at: number): number {
  const { left, width } = chart.bbox;
  return Math.round(Math.max(left, Math.min(left + width, chart.valToPos(at, 'x', true))));
}

export function paintShades(chart: uPlot, { shades }: Backdrop): void {
  const { ctx, bbox } = chart;
  ctx.save();
  for (const { range, colour, opacity } of shades) {
    const [from, to] = range.map((at) => pixelOf(chart, at));
    [ctx.fillStyle, ctx.globalAlpha] = [cssColour(colour), opacity];
    ctx.fillRect(from, bbox.top, to - from, bbox.height);
  }
  ctx.restore();
}

/** Each value's sigma, as a bar that reaches halfway to its neighbours. */
export function paintSigmas(chart: uPlot, { traces }: Strip, { at }: Backdrop): void {
  const { ctx } = chart;
  ctx.save();
  for (const { values, sigmas = [], colour } of traces) {
    [ctx.fillStyle, ctx.globalAlpha] = [cssColour(colour), 0.25];
    sigmas.forEach((sigma, index) => {
      const value = values[index];
      if (sigma === null || value === null) return;
      const [from, to] = [-1, 1].map((side) => pixelOf(chart, (at[index] + (at[index + side] ?? at[index])) / 2));
      const [top, bottom] = [value + sigma, value - sigma].map((edge) => chart.valToPos(edge, 'y', true));
      ctx.fillRect(from, top, Math.max(1, to - from), bottom - top);
    });
  }
  ctx.restore();
}

/** More events than this would hatch the charts over, so they keep only their flags. */
const MOST_RULED_EVENTS = 12;

/** Events and the cursor. */
export function paintRules(chart: uPlot, { rules, cursor }: Backdrop, withFlags: boolean, scale: number): void {
  const { ctx, bbox } = chart;
  ctx.save();
  const rule = (at: number, colour: string, dash: number[]): void => {
    [ctx.strokeStyle, ctx.lineWidth] = [cssColour(colour), scale];
    ctx.setLineDash(dash);
    ctx.stroke(new Path2D(`M${pixelOf(chart, at)} ${bbox.top}v${bbox.height}`));
  };
  for (const { at, tone } of rules) {
    if (rules.length <= MOST_RULED_EVENTS) rule(at, tone, [2 * scale, 4 * scale]);
    if (!withFlags) continue;
    ctx.fillStyle = cssColour(tone);
    ctx.fill(new Path2D(`M${pixelOf(chart, at)} ${bbox.top}l${4 * scale} ${-6 * scale}h${-8 * scale}z`));
  }
  if (cursor !== undefined) rule(cursor, 'text', []);
  ctx.restore();
}

/** More ended tracks than this would bury the lines under their names. */
const MOST_ENDED_NAMES = 6;

/** Each track's number at the end of its line: in the margin if it is still there. */
export function paintNames(chart: uPlot, { traces }: Strip, { at }: Backdrop, scale: number): void {
  const lined = new Set(traces.flatMap(({ style, tracks }) => (style === 'line' ? tracks : [])));
  const ends = new Map<number, { index: number; y: number; colour: string }>();
  for (const { values, tracks, colour, style } of traces) {
    tracks.forEach((track, index) => {
      const value = values[index];
      if (track === null || value === null || index < (ends.get(track)?.index ?? 0)) return;
      // A track that was only ever seen in doubtful frames has no line to name.
      if (style === 'dots' && !lined.has(track)) return;
      ends.set(track, { index, colour, y: chart.valToPos(value, 'y', true) });
    });
  }
  const { ctx, bbox } = chart;
  const rowHeight = 11 * scale;
  const written: [x: number, y: number][] = [];
  // A name that would cover another is left out. The line's colour and the readout still give its track.
  const write = (track: number, colour: string, x: number, y: number): void => {
    if (
      written.some(([otherX, otherY]) => Math.abs(x - otherX) < 30 * scale && Math.abs(y - otherY) < rowHeight - 0.01)
    )
      return;
    written.push([x, y]);
    ctx.fillStyle = cssColour(colour);
    ctx.fillText(`#${track}`, x + 4 * scale, y, 30 * scale);
  };
  ctx.save();
  [ctx.font, ctx.textAlign, ctx.textBaseline] = [`600 ${11.5 * scale}px sans-serif`, 'left', 'middle'];
  const sorted = [...ends].sort(([, a], [, b]) => a.y - b.y);
  const ended = sorted.filter(([, { index }]) => index < at.length - 1);
  const rows = 1 + Math.floor((bbox.height + 4 * scale) / rowHeight);
  const present = sorted.filter((end) => !ended.includes(end)).slice(0, rows);
  let free = -Infinity;
  present.forEach(([track, { colour, y }], rank) => {
    // Each leaves room for those below it.
    const lowest = bbox.top + bbox.height + 2 * scale - (present.length - 1 - rank) * rowHeight;
    free = Math.min(lowest, Math.max(y, free + rowHeight));
    write(track, colour, bbox.left + bbox.width, free);
  });
  for (const [track, { colour, index, y }] of ended.length <= MOST_ENDED_NAMES ? ended : []) {
    write(track, colour, pixelOf(chart, at[index]), y);
  }
  ctx.restore();
}
