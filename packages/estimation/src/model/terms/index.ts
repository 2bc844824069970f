// The models. A new term is one file here, its test, and a line below.
import type { TermFactory } from '../term.ts';
import { fadingPart, level, levelRatio, phase, steadyPart, sweepGain } from './amplitude.ts';
import { coupling } from './coupling.ts';
import { curvature } from './curvature.ts';
import { delay } from './delay.ts';
import { portGain, portSlope } from './detector.ts';
import { direction } from './direction.ts';
import { doppler } from './doppler.ts';
import { floor } from './floor.ts';
import { portPosition } from './position.ts';
import { spectrum } from './spectrum.ts';
import { trend } from './trend.ts';

/** What every model has. `direction` comes first, and optional terms last. */
const FIELD_TERMS: TermFactory[] = [direction, doppler, delay, spectrum, trend, floor, curvature];

/** One frame, whose sweeps share their levels. */
export const FRAME_TERMS: TermFactory[] = [level, phase, sweepGain, ...FIELD_TERMS];

/** A site over a window of sweeps. */
export const SITE_TERMS: TermFactory[] = [
  steadyPart,
  fadingPart,
  levelRatio,
  ...FIELD_TERMS,
  portGain,
  coupling,
  portPosition,
  portSlope,
];
