import type { PathSample } from '@fringewatch/contracts/history';
import { bearingText, decimal } from './data/words.ts';
import { html, slotName } from './draw/dom.ts';
import { skyGlyph } from './panels/sky.ts';

const MOST_ROWS = 4;

function rowOf([track, slot, powerDbm, , , azimuthDeg, elevationDeg]: PathSample): HTMLElement {
  const words = [
    `#${track ?? '?'}`,
    `${decimal(powerDbm, 0)} dBm`,
    ...(azimuthDeg === null ? [] : [`${Math.round(azimuthDeg) % 360}°`]),
    ...(elevationDeg === null ? [] : [bearingText({ elevationDeg })]),
  ];
  return html('p', {}, html('span', { class: `swatch ${slotName(slot)}` }), words.join(' · '));
}

/** A site's paths in a few lines and a small sky, for its card among others. */
export function glance(paths: readonly PathSample[]): HTMLElement[] {
  const more = paths.length > MOST_ROWS && html('p', { class: 'notes' }, `and ${paths.length - MOST_ROWS} weaker`);
  const sky = skyGlyph(paths);
  return [
    html('div', {}, ...paths.slice(0, MOST_ROWS).map(rowOf), more),
    ...(sky ? [html('div', { class: 'plot' }, sky)] : []),
  ];
}
