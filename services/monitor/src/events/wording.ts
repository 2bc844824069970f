import {
  type Angles,
  counted,
  type Estimate,
  firstFew,
  type PathState,
  type Sighting,
  type SiteEvent,
} from '@fringewatch/contracts';
import { compassDeg, RADIANS_PER_DEGREE, TOTAL_FADE_DB } from '@fringewatch/field';

/** A path as a message speaks of it. */
export interface Portrait extends Sighting {
  name?: string;
}

const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
const rounded = (value: number, decimals: number): string => String(Number(value.toFixed(decimals)));
const decibels = (value: number): string => `${rounded(Math.abs(value), Math.abs(value) < 2 ? 1 : 0)} dB`;

function anglesText({ azimuthDeg, elevationDeg }: Angles, decimals: number): string {
  const parts: string[] = [];
  if (azimuthDeg !== null) parts.push(`${rounded(compassDeg(Number(azimuthDeg.toFixed(decimals))), decimals)}°`);
  if (elevationDeg !== null) {
    const size = rounded(Math.abs(elevationDeg), decimals);
    parts.push(size === '0' ? 'on the horizon' : `${size}° ${elevationDeg < 0 ? 'down' : 'up'}`);
  }
  return parts.join(', ');
}

/** Null when there is no bearing to give. */
function bearingText({ state, candidates }: Portrait, decimals = 0): string | null {
  const [first, second] = [state, ...candidates].map((angles) => anglesText(angles, decimals)).filter(Boolean);
  return first === undefined ? null : second === undefined ? first : `${first} (or ${second})`;
}

/** Two directions whose cosines differ by so much are at least this far apart. */
const leastAngleText = (du: number, dv: number | null): string =>
  `at least ${rounded((2 * Math.asin(Math.min(1, Math.hypot(du, dv ?? 0) / 2))) / RADIANS_PER_DEGREE, 0)}°`;

const turnText = ({ state: before }: Portrait, { state: after }: Portrait): string =>
  leastAngleText(after.du - before.du, (after.dv ?? 0) - (before.dv ?? 0));

function placeText(path: Portrait, anchor = 'the main path'): string {
  const bearing = bearingText(path);
  return bearing === null ? `${leastAngleText(path.state.du, path.state.dv)} from ${anchor}` : `from ${bearing}`;
}

export function bearingNote(paths: readonly Portrait[], hasAnchor: boolean): string | undefined {
  if (paths.every((path) => bearingText(path) !== null)) return undefined;
  return hasAnchor
    ? "It has no bearing, because the site's anchor doesn't fix one for these paths"
    : 'It has no bearing, because the site file gives no anchor';
}

export const rateNote = ({ cosinesPerMinute, degPerMinute }: NonNullable<SiteEvent['rate']>): string =>
  `It keeps moving, by ${degPerMinute === undefined ? 'at least ' : ''}${Number((degPerMinute ?? cosinesPerMinute / RADIANS_PER_DEGREE).toPrecision(2))}° a minute`;

const title = ({ name }: Portrait): string => (name === undefined ? 'path' : `path “${name}”`);

function levelText({ state: { relativeDb } }: Portrait): string {
  return Math.abs(relativeDb) < 0.05 ? 'level with' : `${decibels(relativeDb)} ${relativeDb < 0 ? 'below' : 'above'}`;
}

/** `anchor` is what messages call the anchor path, such as "the direct path". */
export function appearedMessage(path: Portrait, anchor: string, isBack: boolean): string {
  const subject = `${title(path)} ${placeText(path, anchor)}`;
  return `${isBack ? `The ${subject} is back` : `New ${subject}`}, ${levelText(path)} ${anchor}`;
}

export const vanishedMessage = (path: Portrait, anchor: string): string =>
  `The ${title(path)} ${placeText(path, anchor)} has gone; it was ${levelText(path)} ${anchor}`;

export const anchorVanishedMessage = (anchor: string): string =>
  `${capitalised(anchor)} has gone; directions and levels now rest on the paths that remain`;

export const referenceVanishedMessage = (path: Portrait): string =>
  `The ${title(path)}${bearingText(path) === null ? '' : ` ${placeText(path)}`}, from which the others were measured, has gone`;

export const anchorAppearedMessage = (anchor: string): string => `${capitalised(anchor)} is back`;

export function movedMessage(before: Portrait, after: Portrait, anchor: string): string {
  const decimals = bearingText(before) === bearingText(after) ? 1 : 0;
  const [from, to] = [bearingText(before, decimals), bearingText(after, decimals)];
  const subject = `The ${title(before.name === undefined ? after : before)}`;
  return from === null || to === null
    ? `${subject} that is ${levelText(after)} ${anchor} has moved by ${turnText(before, after)}`
    : `${subject} from ${from} now comes from ${to}`;
}

export function levelMessage(before: Portrait, after: Portrait, anchor: string): string {
  const changeDb = after.state.relativeDb - before.state.relativeDb;
  const change = `${changeDb < 0 ? 'fell' : 'rose'} by ${decibels(changeDb)}`;
  return `The ${title(after)} ${placeText(after, anchor)} ${change}, and is now ${levelText(after)} ${anchor}`;
}

const allOthers = (count: number): string => (count === 2 ? 'both other paths' : `all ${count} other paths`);

export const anchorMovedMessage = (anchor: string, before: Portrait, after: Portrait, others: number): string =>
  `${capitalised(anchor)} has moved by ${turnText(before, after)} against ${allOthers(others)}`;

export const anchorLevelMessage = (anchor: string, changeDb: number, others: number): string =>
  `${capitalised(anchor)} ${changeDb < 0 ? 'fell' : 'rose'} by ${decibels(changeDb)} against ${allOthers(others)}`;

export const SWAP_NOTE =
  "Power can't tell two fading paths apart, so it is unknown which of them this is. The level is that of the weaker path against the stronger";

export function reflectorNote({ reflector }: PathState): string | undefined {
  if (!reflector) return undefined;
  const { eastM, northM } = reflector;
  const metres = (value: number): string => `${rounded(Math.abs(value), Math.hypot(eastM, northM) < 10 ? 1 : 0)} m`;
  return `Its reflector is ${metres(eastM)} ${eastM < 0 ? 'west' : 'east'} and ${metres(northM)} ${northM < 0 ? 'south' : 'north'} of the array`;
}

export function fadeNote({ beforeDb, afterDb }: NonNullable<SiteEvent['fade']>): string | undefined {
  const [from, to] = [beforeDb, afterDb].map((depthDb) => (depthDb >= TOTAL_FADE_DB ? 'total' : decibels(depthDb)));
  return from === to ? undefined : `The deepest fade goes from ${from} to ${to}`;
}

export const changedMessage = (rmsDb: number, port: string, mostDb: number): string =>
  `The pattern across the ports has changed by ${decibels(rmsDb)} RMS, most at port ${port} (${decibels(mostDb)}), and fits no new path. ` +
  'A reflection may have come or gone close beside a known path, or the array may have changed';

export function portFaultMessage(
  port: string,
  isMissing: boolean,
  measuredDbm: number | null,
  fittedDbm: number | null,
): string {
  if (isMissing) return `Port ${port} gives no reading`;
  if (measuredDbm === null || fittedDbm === null) return `Port ${port} disagrees with the other ports`;
  const errorDb = measuredDbm - fittedDbm;
  return `Port ${port} reads ${decibels(errorDb)} ${errorDb < 0 ? 'less' : 'more'} than the other ports imply`;
}

export const portRecoveredMessage = (port: string): string => `Port ${port} reads normally again`;

const listText = (ports: readonly string[]): string => firstFew(ports, 12);

export const portsFaultMessage = (ports: readonly string[]): string =>
  `${ports.length} ports have failed together, which points to something that they share: ${listText(ports)}`;

export const portsRecoveredMessage = (ports: readonly string[]): string =>
  `Ports ${listText(ports)} read normally again`;

const receivedText = (receivedDbm: number, usualDbm?: number): string =>
  `The ports read ${rounded(receivedDbm, 0)} dBm` +
  (usualDbm !== undefined && usualDbm > receivedDbm + 1
    ? `, which is ${decibels(usualDbm - receivedDbm)} below their usual level`
    : '');

export const signalLostMessage = (receivedDbm: number, usualDbm?: number): string =>
  `The signal is lost. ${receivedText(receivedDbm, usualDbm)}, and show nothing but noise`;

export const signalLowMessage = (receivedDbm: number, usualDbm?: number): string =>
  `The signal is low. ${receivedText(receivedDbm, usualDbm)}`;

export const signalRestoredMessage = (receivedDbm: number): string =>
  `The signal is back. ${receivedText(receivedDbm)}`;

export function poorFitMessage({ status, reasons }: Estimate): string {
  const trouble = status === 'unsolved' ? 'The sweeps cannot be solved' : 'The readings fit no set of paths';
  return [`${trouble}, so changes of path go unseen.`, ...reasons.slice(0, 1).map(({ message }) => message)].join(' ');
}

export function fitRecoveredMessage({ components, residualDb }: Estimate): string {
  const residual = residualDb === null ? '' : `, with a residual of ${residualDb.toFixed(2)} dB`;
  return `The fit is good again: ${counted(components.length, 'path')}${residual}`;
}

function durationText(ms: number): string {
  const seconds = ms / 1000;
  if (seconds < 120) return `${rounded(seconds, seconds < 10 ? 1 : 0)} s`;
  if (seconds < 7200) return `${rounded(seconds / 60, 0)} min`;
  return seconds < 172_800 ? `${rounded(seconds / 3600, 1)} h` : `${rounded(seconds / 86_400, 1)} days`;
}

export const silentMessage = (allowedMs: number): string => `No sweep has arrived for ${durationText(allowedMs)}`;

/** Without a gap, the sweeps were taken on time and only held up on their way. */
export const resumedMessage = (gapMs: number | null): string =>
  gapMs === null ? 'Sweeps are arriving again' : `Sweeps are arriving again after a gap of ${durationText(gapMs)}`;
