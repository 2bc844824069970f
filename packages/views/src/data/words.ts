import type { TrackedFrame } from '@fringewatch/contracts';
import { isMast, type Layout, realPathsOf } from '@fringewatch/contracts/history';
// Not from the index, which would bring the schemas into the page.
import { firstFew } from '@fringewatch/contracts/words';

/** With a true minus sign, and none on a value that rounds to zero. */
export function decimal(value: number, digits: number): string {
  const text = Math.abs(value).toFixed(digits);
  return value < 0 && Number(text) !== 0 ? `−${text}` : text;
}

/** For a difference, where a bare number beside a track's would read as part of it. */
export const signed = (value: number, digits: number): string =>
  decimal(value, digits).replace(/^(?=[\d.]*[1-9])/, '+');

/** With only the digits that it needs. */
export const plain = (value: number): string => String(Number(value.toPrecision(9))).replace('-', '−');

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

const MOST_LISTED = 6;

export const listed = (names: string[]): string => firstFew(names, MOST_LISTED);

export function frequency(hertz: number): string {
  const step = Math.max(0, Math.min(4, Math.floor(Math.log10(hertz) / 3)));
  return `${Number((hertz / 1000 ** step).toPrecision(6))} ${['Hz', 'kHz', 'MHz', 'GHz', 'THz'][step]}`;
}

export function duration(milliseconds: number): string {
  const seconds = Math.max(0, Math.floor(milliseconds / 1000));
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

/** As 2026-01-01 13:05:09. */
export function clockOf(timeZone: string): (timeMs: number) => string {
  const format = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
  return (timeMs) => format.format(timeMs);
}

export function describeSite(layout: Layout): string {
  const shape = isMast(layout)
    ? ' on a mast'
    : layout.axis || layout.lines.length > 0
      ? ` on ${counted(layout.axis ? 1 : layout.lines.length, 'line')}`
      : '';
  const combined = layout.sweepsPerFrame > 1 ? ` · ${layout.sweepsPerFrame} sweeps a frame` : '';
  return `${frequency(layout.frequencyHz)} · ${counted(layout.ports.length, 'port')}${shape}${combined}`;
}

/** What one estimate is made from. */
export const frameNoun = ({ sweepsPerFrame }: Layout): string => (sweepsPerFrame > 1 ? 'frame' : 'sweep');

export const STATUS_WORDS = { ok: 'Good fit', doubtful: 'Doubtful', unsolved: 'Unsolved' } as const;

export function describeFit(frame: TrackedFrame): string {
  const { residualDb, ports, method } = frame.estimate;
  const unused = [...ports.missing, ...ports.rejected];
  // A port stays faulty until it has been sound for some sweeps, and may be used meanwhile.
  const faulty = frame.ports.ports.filter((id, index) => frame.ports.states[index] === 'fault' && !unused.includes(id));
  return [
    counted(realPathsOf(frame).length, 'path'),
    ...(residualDb === null ? [] : [`residual ${decimal(residualDb, 2)} dB`]),
    `${ports.used} of ${frame.ports.ports.length} ports used${faulty.length > 0 ? `, ${faulty.length} of them faulty` : ''}`,
    ...(method === 'fit' ? [] : [`method ${method}`]),
  ].join(' · ');
}

/** As "290°, 20° up", with whichever angles are known. */
export function bearingText({
  azimuthDeg = null,
  elevationDeg = null,
}: {
  azimuthDeg?: number | null;
  elevationDeg?: number | null;
}): string {
  const rise =
    elevationDeg === null ? [] : `${decimal(Math.abs(elevationDeg), 0)}° ${elevationDeg <= -0.5 ? 'down' : 'up'}`;
  return [azimuthDeg === null ? [] : `${Math.round(azimuthDeg) % 360}°`, rise].flat().join(', ');
}
