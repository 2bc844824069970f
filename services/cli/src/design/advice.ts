// What to change where an assessment is poor, in the site file's own terms.
import type { Site } from '@fringewatch/contracts';
import { type Assessment, GOOD_SHARE } from '@fringewatch/estimation/design';
import { compassDeg, signedDeg } from '@fringewatch/field';
import { percent, short } from './figures.ts';

/** One sweep tells scenes apart reliably from about this many ports per unknown. */
const PORTS_PER_UNKNOWN = 2.5;
/** In wavelengths. A narrower array can't part paths 20° apart. */
const NARROW = 3;
/** Noise turns a sidelobe this high into an alias. */
const NEARLY_ALIAS = 0.85;
/** A smaller change in the share solved may be the trial's own chance. */
const CLEAR_GAIN = 0.05;
/** In degrees, azimuth and elevation together. */
const ROUGH_ANCHOR = 2;

export function adviceOn(site: Site, assessment: Assessment): string[] {
  const { outcome, solvedIfStill = 1 } = assessment;
  return [
    ...(outcome.solved < GOOD_SHARE ? onSolving(site, assessment) : []),
    ...(outcome.solved >= GOOD_SHARE && solvedIfStill < GOOD_SHARE - CLEAR_GAIN ? [STILL_PATHS] : []),
    ...onBearings(site, assessment),
    ...onBand(assessment),
    ...(wantsBand(site) ? [BAND_ADVICE] : []),
    ...onScan(site, assessment),
    ...(site.offsetsDb.every((offsetDb) => offsetDb === 0) ? [UNCALIBRATED] : []),
  ];
}

const STILL_PATHS =
  "This array relies on the paths' phases changing from sweep to sweep. If they hold still, as from fixed " +
  'reflectors, add ports.';

/** Below this, paths are mostly sky waves, whose phases turn by themselves. */
const FIXED_LINKS_HZ = 30e6;

export const wantsBand = ({ band, frequencyHz }: Site): boolean => !band && frequencyHz >= FIXED_LINKS_HZ;

export const BAND_ADVICE =
  'On a fixed link, read several frequencies if the signal has them: eight ports at eight frequencies solve more ' +
  'scenes than 24 ports at one, and give each reflection its distance. See `init --bandwidth`.';

const UNCALIBRATED =
  'No calibration is given. Where paths fade or their phases turn, run and solve find the gains themselves. ' +
  'On a fixed link, detectors that differ by 1 dB hide any path more than 20 dB down: ' +
  'use `fringewatch calibrate --reference`.';

function onSolving({ wavelengthM, model }: Site, assessment: Assessment): string[] {
  const { array, band, combined, outcome, resolution, sidelobe, trial } = assessment;
  const advice: string[] = [];
  if (trial.paths > model.maxComponents) {
    return [`model.maxComponents is ${model.maxComponents}, too few for ${trial.paths} paths.`];
  }
  if (combined && combined.solved > outcome.solved + CLEAR_GAIN) {
    advice.push(
      `run and solve fit many sweeps together, and frames of ${combined.sweeps} sweeps were solved in ${percent(combined.solved)} of the trials. ` +
        "That helps most when the paths' phases change from sweep to sweep.",
    );
  }
  const unknowns = { solid: 5, plane: 4, line: 3, mast: 3 }[array.kind] * (trial.paths - 1) + 1;
  if (!band && array.ports < PORTS_PER_UNKNOWN * unknowns) {
    advice.push(
      `${trial.paths} paths have ${unknowns} unknowns, which one sweep fixes reliably from about ` +
        `${Math.ceil(PORTS_PER_UNKNOWN * unknowns)} ports. This array has ${array.ports}.`,
    );
  }
  if (1 / resolution.cosines < NARROW) {
    advice.push(
      `The array is narrow. Spread the same ports unevenly over ${short(2 * NARROW * wavelengthM)} m or more: ` +
        'aperture matters more than density.',
    );
  } else if (sidelobe && sidelobe.likeness > NEARLY_ALIAS) {
    advice.push('The spacing is so nearly even that noise makes aliases of it. Move some ports off the pattern.');
  } else if (array.kind === 'plane' && array.lines > 0) {
    advice.push('A sparse layout of as many ports tells scenes apart better: see `fringewatch init`.');
  }
  return advice.length > 0 || isTooSlow(assessment)
    ? advice
    : ['More ports, or steadier detectors, would solve more frames.'];
}

function onBand({ band }: Assessment): string[] {
  if (!band?.repeatM || band.longestExcessM <= 1.001 * (band.repeatM / 2)) return [];
  return [
    `A path over ${short(band.repeatM / 2, 3)} m longer looks like the mirror image of a shorter one. ` +
      'Use closer or uneven frequencies, or lower band.longestExcessM.',
  ];
}

function onBearings({ anchor, sector }: Site, assessment: Assessment): string[] {
  const { array, aliasCosines, depth, panel, band, outcome, trial } = assessment;
  if (array.kind === 'line' && outcome.error.azimuthDeg === null && trial.paths > 1 && outcome.solved > 0) {
    return [
      'One line gives levels and offsets along it. For azimuths, add ports off the line; or give a strongest anchor, ' +
        'and a sector on one side of the line at a single elevation.',
    ];
  }
  if (!anchor && depth?.fixesBearings) {
    if (outcome.placed >= GOOD_SHARE || outcome.solved === 0) return [];
    return sector || band
      ? ['Fewer than four paths, or four near one circle, leave two answers. An anchor settles them.']
      : [
          'Every path may as well come from the opposite side. Give a sector that holds every path, a band or an anchor.',
        ];
  }
  if (!anchor) {
    const example = array.kind === 'mast' ? '`anchor: { kind: ground }`' : 'the direction of one path as an anchor';
    return [`Power alone gives only differences of direction. For bearings, give ${example}.`];
  }
  if (outcome.placed >= GOOD_SHARE || outcome.solved === 0) return [];
  if (panel && !sector?.azimuthDeg) {
    const facesAway = 'azimuthDeg' in anchor && Math.abs(signedDeg(anchor.azimuthDeg - panel.facingDeg)) > 90;
    const edges = [-90, 90].map((turnDeg) => compassDeg(Math.round(panel.facingDeg + turnDeg + (facesAway ? 180 : 0))));
    return [
      `A path may come from either side of the panel. If none comes from behind, give \`sector: { azimuthDeg: [${edges.join(', ')}] }\`.`,
    ];
  }
  const bySector = sector ? 'a narrower sector' : 'a sector that holds every path';
  const hasThirdPath = anchor.kind === 'ground' && trial.paths > 2;
  if (aliasCosines !== null && !(hasThirdPath && sector)) {
    return [
      `Aliases leave many bearings open. Give ${bySector}, or space the ports unevenly or at most a quarter wave apart.`,
    ];
  }
  switch (anchor.kind) {
    case 'ground':
      return [
        "A further path as strong as the ground's reflection can be taken for it. If you know the direct path's elevation, use a strongest anchor.",
      ];
    case 'horizon':
      return [`The paths often fit the horizon in more than one way. Give a smaller toleranceDeg, or ${bySector}.`];
    case 'hops':
      return [
        'Two modes alone fix both elevations, but not which has which level. If more often fail, bound the layer with anchor.heightM.',
      ];
    case 'lowest':
      return [
        `More than one path can often be the lowest. Give ${bySector}, or a strongest anchor if no reflection outweighs the direct path.`,
      ];
    case 'strongest': {
      const isRough = anchor.sigmaAzimuthDeg + anchor.sigmaElevationDeg > ROUGH_ANCHOR;
      return [`The mirror image often survives this anchor. Give ${bySector}${isRough ? ', or a surer anchor' : ''}.`];
    }
  }
}

const isTooSlow = ({ trial, stillHz }: Assessment): boolean => (trial.dopplerHz ?? 0) > (stillHz ?? Infinity);

function onScan({ model, sweep }: Site, assessment: Assessment): string[] {
  const { scan, dopplerHz = 0 } = assessment.trial;
  if (!scan) return [];
  const advice: string[] = [];
  if (scan.seconds > (sweep.periodSeconds ?? Infinity)) {
    advice.push(`A scan takes longer than sweep.periodSeconds. Raise that to ${short(scan.seconds, 3)} or more.`);
  }
  if (!isTooSlow(assessment)) return advice;
  if (model.maxDopplerHz < dopplerHz) {
    const quickEnough = short((scan.seconds * (assessment.stillHz ?? 0)) / dopplerHz);
    advice.push(
      `The scan is too slow: the paths' turning blurs the weaker ones. Scan in ${quickEnough} s, or set model.maxDopplerHz to ${dopplerHz}.`,
    );
  }
  if (scan.order === 'listed') advice.push('In a regular order, turning looks like direction. Shuffle the scan.');
  return advice;
}
