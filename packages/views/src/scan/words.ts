// A scan's result in words, for the terminal and the report alike.
import type { ScanEstimate } from '@fringewatch/contracts';
import type { Component, Position, Stray } from '@fringewatch/field';
import { counted, decimal, frequency } from '../data/words.ts';

const short = (value: number, digits = 3): string => String(Number(value.toPrecision(digits)));

/** A sigma too small to show is rounded up, never to zero. */
function measured(value: number | null | undefined, sigma: number | undefined, digits: number): string {
  if (value == null) return '';
  return decimal(value, digits) + (sigma ? ` ±${decimal(Math.max(sigma, 10 ** -digits), digits)}` : '');
}

export function describeScan({ scan }: ScanEstimate): string {
  const { band, kind, shape } = scan;
  const where =
    kind === 'turntable' ? 'on a turntable' : { line: 'on a line', plane: 'on a plane', solid: 'in a volume' }[shape];
  const hertz = band
    ? `${band.frequencies} frequencies from ${frequency(band.lowHz)} to ${frequency(band.highHz)}`
    : frequency(scan.frequencyHz);
  const size = `${scan.sizeM.map((metres) => short(metres)).join(' × ')} m`;
  return `${counted(scan.readings, 'reading')} ${where}, ${size}, at ${hertz}, ${scan.phase === 'used' ? 'with' : 'without'} phase`;
}

/** The titles and then a row for each stray. Columns that hold nothing are left out. */
export function strayTable({ scan, components, directions }: ScanEstimate): string[][] {
  const isOutdoors = scan.kind === 'outdoors';
  const placeOf = ({ eastM, northM, upM }: Position): string =>
    [eastM, northM, upM].map((metres) => decimal(metres, isOutdoors ? 0 : 2)).join(', ');
  const bearing = (key: 'azimuthDeg' | 'elevationDeg') => (_: Stray, component: Component) =>
    directions === 'absolute' && scan.kind !== 'range' ? measured(component[key], component.sigma[key], 1) : '';
  const columns: [string, (stray: Stray, component: Component) => string][] = [
    ['Stray', ({ component }) => String(component)],
    ['Level dB', ({ levelDb, sigma }) => measured(levelDb, sigma.levelDb, 1)],
    [isOutdoors ? 'Off direct °' : 'Off boresight °', ({ angleDeg, sigma }) => measured(angleDeg, sigma.angleDeg, 1)],
    [isOutdoors ? 'Bearing °' : 'Azimuth °', bearing('azimuthDeg')],
    ['Elevation °', bearing('elevationDeg')],
    ...(['du', 'dv', 'dw'] as const).map((key): (typeof columns)[number] => [
      key,
      (_, component) => measured(component[key], component.sigma[key], 3),
    ]),
    ['Excess path m', (_, { excessPathM, sigma }) => measured(excessPathM, sigma.excessPathM, 2)],
    [`Likely place ${isOutdoors ? 'east, north, up' : 'x, y, z'} m`, ({ place }) => (place ? placeOf(place) : '')],
    ['Side', (_, { sideKnown }) => (sideKnown === false ? 'either' : '')],
  ];
  const filled = columns
    .map(([title, cell]) => [title, ...scan.strays.map((stray) => cell(stray, components[stray.component]))])
    .filter(([, ...cells]) => cells.some(Boolean));
  return filled.length === 0 ? [] : filled[0].map((_, row) => filled.map((column) => column[row]));
}

/** Each fact with its label. */
export function scanFacts({ scan, components, residualDb, detectionLimitDbm }: ScanEstimate): [string, string][] {
  const { zone, driftDb, driftDeg, rangeM, positionErrorM } = scan;
  const [direct] = components;
  const both = (decibels?: number, degrees?: number): string =>
    [decibels !== undefined && `${decimal(decibels, 2)} dB`, degrees !== undefined && `${decimal(degrees, 1)}°`]
      .filter(Boolean)
      .join(' and ');
  const tilt = scan.kind === 'range' && scan.phase === 'used' && direct.elevationDeg !== null;
  const facts: [string, string | false | undefined | 0][] = [
    [
      'Direct wave',
      `${decimal(direct.powerDbm, 2)} dB at the centre` +
        (tilt ? `, ${decimal(90 - Math.abs(direct.elevationDeg!), 1)}° off the z axis` : '') +
        (rangeM ? `, from ${short(rangeM)} m away` : ''),
    ],
    ['Taper', `${both(zone.taperDb, zone.phaseTaperDeg)} from peak to peak`],
    ['Ripple', `${both(zone.rippleDb, zone.phaseRippleDeg)} from peak to peak`],
    ['Drift', (driftDb ?? driftDeg) && `${both(driftDb, driftDeg)} from peak to peak, which the fit allows for`],
    ['Positions', positionErrorM && `they wander by about ${short(positionErrorM, 2)} m, which the fit allows for`],
    ['Residual', `${decimal(residualDb ?? 0, 3)} dB RMS`],
    [
      'Limit',
      detectionLimitDbm !== undefined &&
        `a stray more than ${decimal(direct.powerDbm - detectionLimitDbm, 0)} dB down may have been missed`,
    ],
  ];
  return facts.filter((fact): fact is [string, string] => typeof fact[1] === 'string');
}

/** What the readings leave open, and what has been assumed. */
export function scanNotes({ scan, alternatives, directions }: ScanEstimate): string[] {
  const { strays, band, kind, phase, shape } = scan;
  const hasStrays = strays.length > 0;
  const hasMirror = hasStrays && alternatives.length > 0 && phase !== 'used' && !band;
  const notes = [
    phase === 'incoherent' && 'The phase readings follow no wave, so only the levels were used.',
    scan.fitted < scan.readings && `${counted(scan.fitted, 'reading')}, drawn at random, were fitted.`,
    hasMirror &&
      'Without phase or a band, the mirror image fits as well: every stray may lie on the other side of the direct wave.',
    hasStrays &&
      alternatives.length > (hasMirror ? 1 : 0) &&
      'Other directions fit as well, and --format json lists them. Steps under half a wavelength leave fewer.',
    hasStrays &&
      kind === 'outdoors' &&
      directions === 'relative' &&
      shape !== 'line' &&
      'For bearings, give the direction of the source with --anchor.',
    hasStrays &&
      shape === 'line' &&
      'One line cannot show how far a stray is tilted across it, so each angle is the least that fits' +
        (strays.some(({ place }) => place)
          ? ', and each place is the one in the plane of the line and the source.'
          : '.'),
    strays.some(({ place }) => place) &&
      !scan.rangeM &&
      'The places take the source to be distant. If it is not, give its distance with --range.',
    hasStrays &&
      band?.repeatM &&
      `The frequency steps can't tell an excess path from one that is ${short(band.repeatM)} m longer.`,
  ];
  return notes.filter((note) => typeof note === 'string');
}
