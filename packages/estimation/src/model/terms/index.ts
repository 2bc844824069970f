// The model of a frame. A new term is one file here, its test, and a line below.
import type { TermFactory } from '../term.ts';
import { level, phase, sweepGain } from './amplitude.ts';
import { curvature } from './curvature.ts';
import { delay } from './delay.ts';
import { direction } from './direction.ts';
import { doppler } from './doppler.ts';
import { floor } from './floor.ts';
import { spectrum } from './spectrum.ts';
import { trend } from './trend.ts';

/** One frame, whose sweeps share their levels. `direction` comes before the other offsets, and optional terms come last. */
export const FRAME_TERMS: TermFactory[] = [
  level,
  phase,
  sweepGain,
  direction,
  doppler,
  delay,
  spectrum,
  trend,
  floor,
  curvature,
];
