import { type Estimate, firstFew } from '@fringewatch/contracts';
import {
  compassDeg,
  type Assumable,
  type Component,
  NEGLIGIBLE_DB,
  type Position,
  TOTAL_FADE_DB,
} from '@fringewatch/field';
import { printable } from '../output.ts';

const MOST_ALTERNATIVES = 3;
const MOST_PORTS = 8;

const fixed = (value: number, decimals: number): string => value.toFixed(decimals).replace(/^-(?=[0.]*$)/, '');

/** A sigma too small to show is rounded up, never to zero. */
function measured(value: number | null | undefined, sigma: number | undefined, decimals: number): string {
  if (value == null) return '-';
  return sigma
    ? `${fixed(value, decimals)} ±${fixed(Math.max(sigma, 10 ** -decimals), decimals)}`
    : fixed(value, decimals);
}

type Column = [title: string, cell: (component: Component, reference: Component) => string];

const COLUMNS: Column[] = [
  ['power dBm', ({ powerDbm, sigma }) => measured(powerDbm, sigma.powerDb, 2)],
  ['rel. dB', ({ powerDbm }, reference) => fixed(powerDbm - reference.powerDbm, 1)],
  [
    'azimuth °',
    ({ azimuthDeg, sigma }) =>
      measured(azimuthDeg && compassDeg(Math.round(10 * azimuthDeg) / 10), sigma.azimuthDeg, 1),
  ],
  ['elevation °', ({ elevationDeg, sigma }) => measured(elevationDeg, sigma.elevationDeg, 1)],
  ['du', ({ du, sigma }) => measured(du, sigma.du, 4)],
  ['dv', ({ dv, sigma }) => measured(dv, sigma.dv, 4)],
  ['dw', ({ dw, sigma }) => measured(dw, sigma.dw, 4)],
  ['half width', ({ width }) => measured(width, undefined, 3)],
  ['phase °', ({ phaseDeg }) => fixed(phaseDeg, 0)],
  ['Doppler Hz', ({ dopplerHz, sigma }) => measured(dopplerHz, sigma.dopplerHz, 3)],
  ['excess m', ({ excessPathM, sigma }) => measured(excessPathM, sigma.excessPathM, 2)],
  ['mode', ({ mode = '-' }) => mode],
  [
    'height km',
    ({ virtualHeightM: heightM, sigma }) => measured(heightM && heightM / 1000, (sigma.virtualHeightM ?? 0) / 1000, 0),
  ],
  ['mean dBm', ({ fading }) => measured(fading?.meanPowerDbm, fading?.sigma.meanPowerDb, 1)],
  ['Rice dB', ({ fading }) => measured(fading?.riceFactorDb, undefined, 0)],
  ['spread Hz', ({ fading }) => fading?.dopplerSpreadHz?.toPrecision(2) ?? '-'],
];

const ASSUMED_WORDS: Record<Assumable, string> = {
  azimuthDeg: 'azimuth',
  elevationDeg: 'elevation',
  virtualHeightM: 'height',
};

function remarkOn(component: Component, reference: Component): string {
  if (component.powerDbm - reference.powerDbm < -NEGLIGIBLE_DB) return 'negligible';
  const assumed = component.assumed && `${component.assumed.map((key) => ASSUMED_WORDS[key]).join(', ')} assumed`;
  return [assumed, component.sideKnown === false && 'may lie on the other side of the reference']
    .filter(Boolean)
    .join('; ');
}

/** Numbers line up, with or without a sigma after them. */
function aligned(title: string, cells: string[]): string[] {
  const parts = cells.map((cell) => cell.split(' '));
  const [values, sigmas] = [0, 1].map((part) => Math.max(...parts.map((cell) => cell[part]?.length ?? 0)));
  const padded = parts.map(
    ([value, sigma = '']) => value.padStart(values) + (sigmas ? ` ${sigma.padEnd(sigmas)}` : ''),
  );
  const width = Math.max(title.length, padded[0].length);
  return [title, ...padded].map((cell) => cell.padStart(width));
}

/** The rows of each list of components, under one set of titles. Columns that hold nothing are left out. */
function componentRows(lists: Component[][], reference: number): { titles: string; rows: string[][] } {
  const all = lists.flatMap((list) =>
    list.map((component, index) => ({ component, index, first: list[reference] ?? list[0] })),
  );
  const columns = COLUMNS.map(([title, cell]) => ({
    title,
    cells: all.map(({ component, first }) => cell(component, first)),
  }))
    .filter(({ cells }) => cells.some((cell) => cell !== '-'))
    .map(({ title, cells }) => aligned(title, cells));
  const row = (number: string, at: number, remark = ''): string =>
    [number.padStart(3), ...columns.map((column) => column[at]), remark].join('  ').trimEnd();
  const rows = all.map(({ component, index, first }, at) => row(String(index + 1), at + 1, remarkOn(component, first)));
  return { titles: row('#', 0), rows: lists.map((list) => rows.splice(0, list.length)) };
}

function portLines({ ports }: Estimate): string[] {
  const lists = { Missing: ports.missing, Rejected: ports.rejected, Clipped: ports.clipped ?? [] };
  return Object.entries(lists)
    .filter(([, ids]) => ids.length > 0)
    .map(([state, ids]) => `  ${state} ports: ${firstFew(ids, MOST_PORTS)}`);
}

function detailLines({ ground, lines = [] }: Estimate): string[] {
  const periodicities = lines.map(({ line, periodicities: found }) => {
    const list = found.map((one) => `${fixed(one.cyclesPerWavelength, 4)} (${one.amplitudeMw.toExponential(2)} mW)`);
    return `  Line ${line}, cycles per wavelength: ${list.join(', ') || 'none'}`;
  });
  if (!ground) return periodicities;
  const magnitude = measured(ground.magnitude, ground.sigma.magnitude, 3);
  return [`  Ground reflection: magnitude ${magnitude}, phase ${fixed(ground.phaseDeg, 0)}°`, ...periodicities];
}

function linkLines({ components, fade }: Estimate): string[] {
  const lines = components.flatMap(({ reflector, reflectorDistancesM, sigma }, index) => {
    if (reflectorDistancesM) {
      const distances = reflectorDistancesM.map((metres) => fixed(metres, 0)).join(', ');
      return `  Reflector of ${index + 1}: ${distances} m away, or further. The band repeats; band.longestExcessM can rule some out.`;
    }
    if (!reflector) return [];
    const along = (key: keyof Position): string => measured(reflector[key], sigma.reflector?.[key], 1);
    return `  Reflector of ${index + 1}: ${along('eastM')} m east, ${along('northM')} m north, ${along('upM')} m up`;
  });
  if (!fade || components.length < 2) return lines;
  const depth = fade.depthDb < TOTAL_FADE_DB ? `${measured(fade.depthDb, fade.sigma.depthDb, 1)} dB` : 'total';
  const move = fade.secondAntenna;
  const escape = move
    ? `; a second antenna escapes it ${Number(move.distanceM.toPrecision(2))} m away, at azimuth ${fixed(move.azimuthDeg, 0)}°, elevation ${fixed(move.elevationDeg, 0)}°`
    : '';
  return [...lines, `  Deepest fade: ${depth}${escape}`];
}

const limitLines = ({ components, detectionLimitDbm: limitDbm }: Estimate): string[] =>
  limitDbm === undefined || components.length === 0
    ? []
    : [`  A path under ${fixed(limitDbm, 0)} dBm may have been missed.`];

/** Without bearings the first alternative is the mirror image, unless causality has ruled that out. */
const leadsWithMirror = ({ directions, components, alternatives: [first] }: Estimate): boolean =>
  directions === 'relative' &&
  components.length > 1 &&
  (components.every(({ excessPathM }) => excessPathM === undefined) ||
    components.every(({ powerDbm }, index) => powerDbm === first?.[index]?.powerDbm));

function directionLines(estimate: Estimate): string[] {
  const { directions, components, alternatives } = estimate;
  if (components.length === 0 || directions === 'absolute') return [];
  if (directions === 'ambiguous')
    return [
      `  Ambiguous: the anchor leaves ${alternatives.length > 0 ? 'the candidates below, and none is preferred' : 'the bearings open'}.`,
    ];
  const mirror = leadsWithMirror(estimate) ? ' Their mirror image, with du, dv and phase negated, fits as well.' : '';
  return [`  No bearings: directions are relative to the first component.${mirror}`];
}

/** One estimate for a person to read: what is doubtful or open comes before the numbers. */
export function tableOf(estimate: Estimate): string {
  const { seq, time, status, components, residualDb } = estimate;
  const count = `${components.length} component${components.length === 1 ? '' : 's'}`;
  const facts = [
    count,
    `${estimate.ports.used} ports`,
    ...(residualDb === null ? [] : [`residual ${fixed(residualDb, 2)} dB`]),
    ...(estimate.learnt ? ['by the site model'] : []),
  ];
  const lines = [
    [`Frame ${seq}`, time, `${status === 'ok' ? status : status.toUpperCase()}: ${facts.join(', ')}`]
      .filter(Boolean)
      .join('  '),
    ...estimate.reasons.map(({ message }) => `  ! ${message}`),
    ...directionLines(estimate),
    ...(estimate.levelsMaySwap ? ["  Both paths fade, and power can't tell which has which level."] : []),
  ];
  if (components.length > 0) {
    // The mirror image has been described in words.
    const others = estimate.alternatives.slice(leadsWithMirror(estimate) ? 1 : 0);
    const { titles, rows } = componentRows([components, ...others.slice(0, MOST_ALTERNATIVES)], estimate.reference);
    lines.push(titles, ...rows.flatMap((list, index) => (index === 0 ? list : ['  or', ...list])));
    if (others.length > MOST_ALTERNATIVES)
      lines.push(`  or ${others.length - MOST_ALTERNATIVES} more, which --format json lists`);
  }
  return `${printable([...lines, ...detailLines(estimate), ...linkLines(estimate), ...limitLines(estimate), ...portLines(estimate)].join('\n'))}\n\n`;
}
