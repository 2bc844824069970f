import type { Frame } from '@fringewatch/contracts';
import { seededRandom, simulateSweep, type Sweep } from '@fringewatch/field';
import { frameOf } from './frames.ts';
import type { Path, Rig } from './rigs.ts';
import type { Story } from './stories.ts';

/** A story on a rig. */
export interface Play {
  frames: Frame[];
  /** Per frame. */
  truth: (Path | null)[][];
}

const WOBBLE_DB = 0.4;

export function play(rig: Rig, story: Story, seed: number): Play {
  const { site, noise, offsetSigmaDb = 0 } = rig;
  const { fadeDb = (frame): number => 6 * Math.sin(frame / 40) } = story;
  const random = seededRandom(seed);
  const cast = rig.cast(random);
  const offsetsDb = site.ports.map(() => offsetSigmaDb * random.normal());
  const truth = Array.from({ length: story.frames }, (_, frame) => story.paths(frame, cast, rig));
  const turns = truth[0].map(() => ({ fromDeg: random.between(0, 360), stepDeg: random.between(-20, 20) }));

  function sweepOf(frame: number, sweep: number): Sweep {
    const sinkDb = story.sinkDb?.(frame) ?? 0;
    const gainDb = fadeDb(frame, random) - sinkDb;
    const waves = truth[frame].flatMap((path, index) => {
      if (!path) return [];
      const levelDb = path.levelDb + gainDb + WOBBLE_DB * Math.sin(frame / (11 + 6 * index) + 2 * index);
      return { ...rig.waveOf({ ...path, levelDb }), phaseDeg: turns[index].fromDeg + sweep * turns[index].stepDeg };
    });
    // The receivers' noise stays the same whichever path is the strongest.
    const strongestDb = Math.max(...truth[frame].map((path) => path?.levelDb ?? -Infinity));
    const snrDb = (noise.snrDb ?? Infinity) + strongestDb - sinkDb;
    const read = simulateSweep(site, waves, { ...noise, snrDb }, random).powersDbm;
    const powersDbm = read.map((powerDbm, port) => powerDbm && powerDbm + offsetsDb[port]);
    story.tamper?.(powersDbm, frame, random);
    return { powersDbm };
  }

  const { combine } = site.sweep;
  const frames = truth.map((_, seq): Frame => {
    const sweeps = Array.from({ length: combine }, (_, index) => sweepOf(seq, seq * combine + index));
    return frameOf(site, seq, sweeps);
  });
  return { frames, truth };
}
