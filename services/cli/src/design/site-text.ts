import type { Layout, LayoutKind } from '@fringewatch/estimation/design';
import { type Band, type Bearing, SPEED_OF_LIGHT_M_PER_S } from '@fringewatch/field';
import { stringify } from 'yaml';
import { short } from './figures.ts';

export interface SitePlan {
  id: string;
  frequencyHz: number;
  kind: LayoutKind;
  layout: Layout;
  anchor?: Bearing;
  rangeM?: number;
  band?: Band;
}

const EXAMPLE_ANCHOR: Bearing = { azimuthDeg: 40, elevationDeg: 12 };
const MAST_ANCHOR_TEXT = `# The direct path and its reflection from flat ground give elevation (docs/directions.md).
anchor: { kind: ground }`;

/** A site file. Remarks start with `# `, and settings that are switched off with a bare `#`. */
export function siteText(plan: SitePlan): string {
  const { id, frequencyHz, kind, layout } = plan;
  const wavelengthM = short(SPEED_OF_LIGHT_M_PER_S / frequencyHz, 4);
  return `# A fringewatch site: ${layout.ports.length} ports, ${kind} layout.
# To use a setting that is switched off, remove the # in front of each of its lines.
site: ${stringify(id).trim()}
frequencyHz: ${frequencyHz} # a wavelength of ${wavelengthM} m

${geometryText(plan)}

${bandText(plan)}

${kind === 'mast' ? MAST_ANCHOR_TEXT : anchorText(plan)}

# Group readings by the clock, for detectors that report on their own.
#sweep: { periodSeconds: 1 }

# What to add to each port's readings, as \`fringewatch calibrate\` prints it.
#calibration: offsets.csv

# Readings at these limits only say that the power is at least that far out.
#detector: { floorDbm: -110, ceilingDbm: 0 }

# Behind a slow switch, fit a Doppler shift to each path from the readings' own times.
#model: { maxDopplerHz: 0.5 }

# Readings arrive on the MQTT topic fringewatch/${id}/readings, or from sources (docs/sources.md).
# This one stands in for the hardware: a path appears after two minutes, and comes and goes from then on.
#sources:
#  - kind: simulator
#    paths:
${simulatedPaths(plan)
  .map((path) => `#      - { ${path} }`)
  .join('\n')}

# When to raise an event, and where to post it (docs/alerts.md).
#alerts: { learnSweeps: 20, confirmSweeps: 3, levelDb: 3 }
#webhooks:
#  - { url: 'http://127.0.0.1:9000/', format: json }
`;
}

function bandText({ band }: SitePlan): string {
  const lead =
    "# One signal read at several frequencies gives each path's extra length (docs/height-and-frequency.md).";
  return band
    ? `${lead}\n# The steps are uneven, so that no long path looks like a short one.\nband:\n  frequenciesHz: [${band.frequenciesHz.join(', ')}]`
    : `${lead}\n# See \`init --bandwidth\`.`;
}

function geometryText({ kind, layout: { ports, lines } }: SitePlan): string {
  const isMast = kind === 'mast';
  return [
    isMast
      ? '# Metres above the ground.'
      : '# Metres east (x) and north (y). Give each a height (z) too, unless all are alike.',
    '# Measure where each antenna really stands, to a fiftieth of a wavelength, and correct these.',
    'ports:',
    ...ports.map(
      ({ id, x, y, z }) =>
        `  - { id: ${id}, ${isMast ? `z: ${z}` : `x: ${x}, y: ${y}${kind === 'solid' ? `, z: ${z}` : ''}`} }`,
    ),
    ...(lines ? ['lines:'] : []),
    ...(lines ?? []).map((line) => `  - { id: ${line.id}, ports: [${line.ports.map((i) => ports[i].id).join(', ')}] }`),
  ].join('\n');
}

/** A made-up anchor would give made-up bearings, so without one the example stays switched off. */
function anchorText({ anchor, rangeM, kind }: SitePlan): string {
  const { azimuthDeg, elevationDeg } = anchor ?? EXAMPLE_ANCHOR;
  const need =
    kind === 'solid'
      ? 'With this much depth, four paths and a sector fix their own bearings. Fewer need the direction of one'
      : 'Power gives only differences of direction. Bearings need the direction of one path';
  return `# ${need} (docs/directions.md).
# Azimuth runs clockwise from north. Use \`kind: lowest\` where a reflection may be the strongest path.
# For sky waves, \`kind: hops\` takes azimuthDeg and rangeM, and measures the elevations.
${[
  'anchor:',
  '  kind: strongest',
  `  azimuthDeg: ${azimuthDeg}`,
  `  elevationDeg: ${elevationDeg}`,
  '  sigmaAzimuthDeg: 0 # how well you know these two',
  '  sigmaElevationDeg: 0',
  ...(rangeM ? [`  rangeM: ${rangeM} # to the transmitter`] : []),
]
  .map((line) => (anchor ? line : `#${line}`))
  .join('\n')}

# Where every path is known to lie. The narrower, the more often it settles mirror images and aliases.
#sector: { azimuthDeg: [0, 360], elevationDeg: [0, 90] }`;
}

function simulatedPaths({ kind, band, anchor = EXAMPLE_ANCHOR }: SitePlan): string[] {
  const excess = (share: number): string => (band ? `, excessPathM: ${short(share * band.longestExcessM)}` : '');
  const path = (azimuthDeg: number, elevationDeg: number, rest: string): string =>
    `azimuthDeg: ${Number((azimuthDeg % 360).toFixed(3))}, elevationDeg: ${elevationDeg}, ${rest}`;
  const visitor = `powerDbm: -70, dopplerHz: -0.13, fromSeconds: 120, repeatSeconds: 240${excess(0.6)}`;
  if (kind === 'mast') {
    return [path(0, 12, 'powerDbm: -60'), path(0, -12, 'powerDbm: -63, phaseDeg: 180'), path(0, 30, visitor)];
  }
  return [
    path(anchor.azimuthDeg, anchor.elevationDeg, 'powerDbm: -60'),
    path(anchor.azimuthDeg + 35, 35, `powerDbm: -65, dopplerHz: 0.21${excess(0.25)}`),
    path(anchor.azimuthDeg + 120, 20, visitor),
  ];
}
