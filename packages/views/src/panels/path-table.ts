import type { Layout, Path } from '@fringewatch/contracts/history';
import { type Anchor, compassDeg, type Component, type Fading, signedDeg } from '@fringewatch/field';
import { decimal, plain, signed } from '../data/words.ts';
import { type Child, html, slotName } from '../draw/dom.ts';
import { nameOf } from '../draw/path-marks.ts';
import { cell, sigmaText } from '../draw/value-cell.ts';

interface Column {
  title: string;
  key: 'azimuthDeg' | 'elevationDeg' | 'du' | 'dv' | 'dw' | 'width' | 'dopplerHz' | 'excessPathM' | 'virtualHeightM';
  digits: number;
  /** Of the title, in the key's unit. */
  unit?: number;
}

const ANGLES: Column[] = [
  { title: 'Azimuth °', key: 'azimuthDeg', digits: 1 },
  { title: 'Elevation °', key: 'elevationDeg', digits: 1 },
];
const OFFSETS: Column[] = [
  { title: 'du', key: 'du', digits: 3 },
  { title: 'dv', key: 'dv', digits: 3 },
  { title: 'dw', key: 'dw', digits: 3 },
];
const FURTHER: Column[] = [
  { title: 'Half width', key: 'width', digits: 2 },
  { title: 'Doppler Hz', key: 'dopplerHz', digits: 2 },
  { title: 'Excess m', key: 'excessPathM', digits: 1 },
  { title: 'Height km', key: 'virtualHeightM', digits: 0, unit: 1000 },
];

/** With a higher Rice factor, a path's level varies by about a decibel or less. */
const STEADY_RICE_DB = 15;

const fades = ({ fading }: Component): boolean => (fading?.riceFactorDb ?? Infinity) < STEADY_RICE_DB;

/** A row of its own, since the table has no width to spare. */
function fadingRow({ meanPowerDbm, riceFactorDb, dopplerSpreadHz, sigma }: Fading, columns: number): HTMLElement {
  const parts = [
    `Mean ${decimal(meanPowerDbm, 1)} ${sigmaText(sigma.meanPowerDb, 1)} dBm`,
    riceFactorDb !== undefined && `Rice ${decimal(riceFactorDb, 0)} dB`,
    dopplerSpreadHz !== undefined && `spread ${plain(Number(dopplerSpreadHz.toPrecision(2)))} Hz`,
  ];
  return html('tr', { class: 'fading' }, html('td', { colspan: columns }, parts.filter(Boolean).join(' · ')));
}

/** Whether a value is only what the site file states, which must not pass for a measurement. */
function isGiven(value: number, key: Column['key'], anchor: Anchor | null): boolean {
  if (anchor?.kind === 'horizon') return key === 'elevationDeg' && value === 0;
  if (!anchor || anchor.kind === 'ground' || (key !== 'azimuthDeg' && key !== 'elevationDeg')) return false;
  if (anchor.kind === 'hops') return key === 'azimuthDeg' && Math.abs(signedDeg(value - anchor.azimuthDeg)) < 1e-6;
  return Math.abs(signedDeg(value - anchor[key])) < 1e-6;
}

function placeCell(component: Component, { key, digits, unit = 1 }: Column, anchor: Anchor | null): HTMLElement[] {
  const value = component[key] ?? null;
  if (value === null) return cell(null, digits);
  const shown = key === 'azimuthDeg' ? compassDeg(Number(value.toFixed(digits))) : value / unit;
  // Estimates that were stored before they had `assumed` are judged by the anchor.
  const given = component.assumed?.some((name) => name === key) ?? isGiven(value, key, anchor);
  return cell(shown, digits, (key === 'width' ? 0 : (component.sigma[key] ?? 0)) / unit, given ? 'given' : '');
}

/** Other bearings get rows of their own. Other offsets don't: they are the same numbers with the sign changed. */
export function pathTable(paths: Path[], { anchor, labels }: Layout): Child[] {
  if (paths.length === 0) return [];
  const has = ({ key }: Column): boolean => paths.some(({ component }) => (component[key] ?? null) !== null);
  const withBearings = paths.every(({ component, negligible }) => negligible || component.elevationDeg !== null);
  const columns = [...ANGLES, ...(withBearings ? [] : OFFSETS), ...FURTHER].filter(has);
  const title = (text: string): HTMLElement => html('th', { scope: 'col' }, text);

  const rows = paths.flatMap((path) => {
    const { component, isReference, relativeDb } = path;
    const levels = [
      ...cell(component.powerDbm, 1, component.sigma.powerDb),
      html('td', {}, isReference ? 'ref' : signed(relativeDb, 1)),
    ];
    if (path.negligible) return [html('tr', { class: 'notes' }, html('th', { scope: 'row' }, 'negligible'), ...levels)];
    const others = path.others.filter(({ azimuthDeg, elevationDeg }) => azimuthDeg !== null || elevationDeg !== null);
    const label = labels?.find(({ track }) => track === component.track);
    const flags = [
      label?.name,
      label?.ignore && 'ignored',
      component.mode,
      component.sideKnown === false && 'side unknown',
    ]
      .filter(Boolean)
      .join(', ');
    const flag = flags !== '' && html('span', { class: 'sigma' }, ` ${flags}`);
    const cells = (place: Component): HTMLElement[] => columns.flatMap((column) => placeCell(place, column, anchor));
    return [
      html(
        'tr',
        {},
        html('th', { scope: 'row' }, html('span', { class: `swatch ${slotName(path.slot)}` }), nameOf(path), flag),
        ...levels,
        ...cells(component),
      ),
      ...others.map((other) =>
        html('tr', { class: 'or' }, html('th', { scope: 'row', colspan: 3 }, `or ${nameOf(path)} at`), ...cells(other)),
      ),
      ...(component.fading && fades(component) ? [fadingRow(component.fading, 3 + columns.length)] : []),
    ];
  });
  const head = html(
    'tr',
    {},
    title('Path'),
    title('Level dBm'),
    title('Rel. dB'),
    ...columns.map((column) => title(column.title)),
  );
  const name = 'Paths, each value with one standard deviation';
  return [html('table', { 'aria-label': name }, html('thead', {}, head), html('tbody', {}, ...rows))];
}
