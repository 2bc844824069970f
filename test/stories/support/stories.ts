import type { EventType } from '@fringewatch/contracts';
import type { Random, Sweep } from '@fringewatch/field';
import type { Cast, Path, Rig } from './rigs.ts';

/** An event that is due between two frames. */
export type Due = [type: EventType, from: number, until?: number];

/** What happens at a site, frame by frame. Phases always turn, and levels wobble a little. */
export interface Story {
  frames: number;
  /** A path keeps its place in the list, and is null while it is away. */
  paths: (frame: number, cast: Cast, rig: Rig) => (Path | null)[];
  /** The transmitter's fading at a fixed signal-to-noise ratio; a slow 6 dB by default. */
  fadeDb?: (frame: number, random: Random) => number;
  /** The transmitter's fading into the receivers' noise. */
  sinkDb?: (frame: number) => number;
  tamper?: (readings: Sweep['powersDbm'], frame: number, random: Random) => void;
  due: Due[];
  /** Events that may or may not come, and are right if they do. */
  allowed?: EventType[];
}

const during = (frame: number, from: number, until = Infinity): boolean => frame >= from && frame < until;
/** From 0 to 1. */
const ramp = (frame: number, from: number, until: number): number =>
  Math.max(0, Math.min(1, (frame - from) / (until - from)));
const at = (path: Path, levelDb: number): Path => ({ ...path, levelDb });
const by = (path: Path, changeDb: number): Path => at(path, path.levelDb + changeDb);

export const STORIES = {
  quiet: { frames: 200, paths: (_, cast) => cast, due: [] },
  'fast-fading': { frames: 80, paths: (_, cast) => cast, fadeDb: (_, random) => 6 * random.normal(), due: [] },
  'deep-fade': {
    frames: 160,
    paths: (_, cast) => cast,
    sinkDb: (frame) => 28 * (ramp(frame, 30, 80) - ramp(frame, 90, 140)),
    due: [],
    allowed: ['signal-low', 'signal-lost', 'signal-restored'],
  },
  'two-trade-places': { frames: 120, paths: (_, [direct, steady]) => [direct, at(steady, -0.2)], due: [] },
  'three-trade-places': {
    frames: 120,
    paths: (_, [direct, steady, guest]) => [direct, at(steady, -0.2), guest],
    due: [],
  },
  'faint-path': {
    frames: 200,
    // From lost in the noise to plain to see, on one rig or another.
    paths: (_, [direct, steady, guest]) => [direct, steady, at(guest, -20 + 4 * (guest.levelDb + 6))],
    due: [],
  },
  glitches: {
    frames: 100,
    paths: (frame, [direct, steady, guest]) => [
      direct,
      frame % 30 < 28 ? steady : null,
      frame % 17 < 15 ? null : guest,
    ],
    due: [],
  },
  visit: {
    frames: 150,
    paths: (frame, [direct, steady, guest], rig) => [
      direct,
      steady,
      during(frame, 30, 120) ? by(rig.moved(guest, frame < 60 ? 0 : 0.1), frame < 90 ? 0 : -6) : null,
    ],
    due: [
      ['appeared', 30],
      ['moved', 60],
      ['level', 90],
      ['vanished', 120],
    ],
  },
  'first-reflection': {
    frames: 110,
    paths: (frame, [direct, steady]) => [direct, during(frame, 30, 55) || frame >= 80 ? steady : null],
    due: [
      ['appeared', 30],
      ['vanished', 55],
      ['appeared', 80],
    ],
  },
  'fade-in-and-out': {
    frames: 150,
    paths: (frame, [direct, steady, guest]) => [
      direct,
      steady,
      by(guest, -40 * (1 - ramp(frame, 30, 50) + ramp(frame, 90, 110))),
    ],
    due: [
      ['appeared', 30, 60],
      ['vanished', 90, 150],
    ],
    allowed: ['level'],
  },
  'slow-drift': {
    frames: 200,
    paths: (frame, [direct, steady, guest], rig) => [direct, steady, rig.moved(guest, 0.08 * ramp(frame, 30, 180))],
    due: [['moved', 100, 200]],
  },
  'slow-decline': {
    frames: 200,
    paths: (frame, [direct, steady, guest]) => [direct, steady, by(guest, -6 * ramp(frame, 30, 180))],
    due: [['level', 90, 200]],
  },
  'overtaken-slowly': {
    frames: 150,
    paths: (frame, [direct, steady, guest]) => [direct, at(steady, -2.5 + 4.5 * ramp(frame, 30, 120)), guest],
    due: [['level', 70, 130]],
  },
  'overtaken-at-once': {
    frames: 90,
    paths: (frame, [direct, steady, guest]) => [direct, at(steady, during(frame, 30, 60) ? 3 : -4), guest],
    due: [
      ['level', 30],
      ['level', 60],
    ],
  },
  'overtaken-alone': {
    frames: 90,
    paths: (frame, [direct, steady]) => [direct, at(steady, during(frame, 30, 60) ? 2 : -5)],
    due: [
      ['level', 30],
      ['level', 60],
    ],
  },
  'stronger-newcomer': {
    frames: 90,
    paths: (frame, [direct, steady, guest]) => [direct, steady, during(frame, 30, 60) ? at(guest, 3) : null],
    due: [
      ['appeared', 30],
      ['vanished', 60],
    ],
  },
  'direct-shaded': {
    frames: 90,
    paths: (frame, [direct, steady, guest]) => [at(direct, during(frame, 30, 60) ? -12 : 0), steady, guest],
    due: [
      ['level', 30],
      ['level', 60],
    ],
  },
  'direct-blocked': {
    frames: 90,
    paths: (frame, [direct, steady, guest]) => [during(frame, 30, 60) ? null : direct, steady, guest],
    due: [
      ['vanished', 30],
      ['appeared', 60],
    ],
  },
  'transmitter-off': {
    frames: 90,
    paths: (_, cast) => cast,
    sinkDb: (frame) => (during(frame, 30, 55) ? 80 : 0),
    due: [
      ['signal-lost', 30],
      ['signal-restored', 55],
    ],
  },
  'dead-port': {
    frames: 110,
    paths: (_, cast) => cast,
    tamper(readings, frame, random) {
      if (during(frame, 30, 70)) readings[7] = -105 + random.normal();
    },
    due: [
      ['port-fault', 30],
      ['port-recovered', 70],
    ],
  },
  'lost-readings': {
    frames: 100,
    paths: (_, cast) => cast,
    tamper(readings, _, random) {
      for (const port of readings.keys()) if (random.uniform() < 0.05) readings[port] = null;
    },
    due: [],
  },
  'power-steps': {
    frames: 90,
    paths: (_, [direct, steady]) => [direct, steady],
    fadeDb: (frame) => [0, 0, 8, -10, 0, 6][Math.floor(frame / 15)],
    due: [],
  },
  // Half a beamwidth apart or less: the solver finds now one wave and now two.
  'close-pair': {
    frames: 200,
    paths: (_, [direct, steady, guest], rig) => [direct, steady, guest, by(rig.moved(guest, 0.05), -4)],
    due: [],
  },
  'two-at-once': {
    frames: 90,
    paths: (frame, [direct, ...others]) => [direct, ...others.map((path) => (during(frame, 30, 60) ? path : null))],
    due: [
      ['appeared', 30],
      ['appeared', 30],
      ['vanished', 60],
      ['vanished', 60],
    ],
  },
  leap: {
    frames: 60,
    paths: (frame, [direct, steady, guest], rig) => [direct, steady, rig.moved(guest, frame < 30 ? 0 : 0.22)],
    due: [['moved', 30]],
  },
  'direct-moves': {
    frames: 60,
    paths: (frame, [direct, steady, guest], rig) => [rig.moved(direct, frame < 30 ? 0 : 0.08), steady, guest],
    due: [['moved', 30]],
  },
} satisfies Record<string, Story>;
