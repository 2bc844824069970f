// What `run` would make of a site: the monitor itself, on a few short simulated recordings.
import type { Estimate, Frame, Site } from '@fringewatch/contracts';
import { prepare } from '@fringewatch/estimation';
import { drawScene, type Trial, verdictOn } from '@fringewatch/estimation/design';
import {
  type Aperture,
  seededRandom,
  shuffled,
  type SimulatedFading,
  simulateSweep,
  type Wave,
} from '@fringewatch/field';
import { replayerOf } from '../learning/learnt.ts';
import type { OnProgress } from '../progress.ts';

/** The first are for learning: a model whose residuals last is trusted only after 64. */
const SWEEPS = { all: 128, judged: 32 };

export interface LearningTrial extends SimulatedFading {
  scenes: number;
}

export interface Learnt extends LearningTrial {
  sweeps: number;
  intervalSeconds: number;
  /** Of each scene's last sweeps, the share that were `ok` with every path and no other, each in its direction. */
  solved: number;
  /** RMS, in direction cosines, over those sweeps' paths but the reference. */
  offsetError: number | null;
  /** The median of the sweeps until learning ended; null if most scenes were still learning. */
  learningSweeps: number | null;
  /** No scene changes, so each is a false alarm. */
  events: number;
}

/** Levels are not judged, as a path in a deep fade has none to speak of. Any path may be the reference. */
function offsetErrorsOf(aperture: Aperture, estimate: Estimate, waves: readonly Wave[]): number[] | undefined {
  if (estimate.status !== 'ok') return undefined;
  const errors = waves
    .map((first) => verdictOn(aperture, estimate, [first, ...waves.filter((wave) => wave !== first)], Infinity).errors)
    .find(Boolean);
  return errors?.slice(1).map(({ du, dv }) => Math.hypot(du, dv));
}

export function runLearningTrial(stated: Site, trial: Trial, learning: LearningTrial, onProgress?: OnProgress): Learnt {
  const zeros = stated.ports.map(() => 0);
  const ideal = { detector: {}, offsetsDb: zeros, phase: { sign: 1 as const, offsetsDeg: zeros } };
  const site: Site = { ...stated, ...ideal, sweep: { ...stated.sweep, combine: 1 } };
  const { scan, seed = 1 } = trial;
  const { scenes, ...fading } = learning;
  const intervalSeconds = Math.max(site.sweep.periodSeconds ?? 1, scan?.seconds ?? 0);
  const listedMs = scan && zeros.map((_, port) => (1000 * scan.seconds * port) / zeros.length);
  const [prepared, random] = [prepare(site), seededRandom(seed)];
  const head = { site: site.id, ports: site.ports.map(({ id }) => id), frequenciesHz: site.band?.frequenciesHz };

  const runs = Array.from({ length: scenes }, (_, scene) => {
    const paths = drawScene(prepared, trial, random).map((wave) => ({ ...wave, ...fading }));
    const frames = Array.from({ length: SWEEPS.all }, (_, seq): Frame => {
      const delaysMs = listedMs && scan.order === 'shuffled' ? shuffled(listedMs, random) : listedMs;
      const timing = { seconds: seq * intervalSeconds, delaysMs };
      const sweep = simulateSweep(site, paths, { ...trial, seed: seed + scene }, random, timing);
      return { ...head, seq, timeMs: Math.round(1000 * timing.seconds), sweeps: [sweep] };
    });
    const replay = replayerOf(site);
    const results = frames.flatMap((frame) => {
      onProgress?.((scene + frame.seq / SWEEPS.all) / scenes);
      return replay([frame]);
    });
    return {
      errors: results
        .slice(-SWEEPS.judged)
        .map(({ frame }) => offsetErrorsOf(prepared.aperture, frame!.estimate, paths)),
      learningSweeps: results.filter(({ frame }) => frame!.learning).length,
      events: results.flatMap(({ events }) => events).length,
    };
  });

  const solved = runs.flatMap(({ errors }) => errors).filter((errors) => errors !== undefined);
  const errors = solved.flat();
  const median = runs.map((run) => run.learningSweeps).sort((a, b) => a - b)[scenes >> 1];
  return {
    ...learning,
    sweeps: SWEEPS.all,
    intervalSeconds,
    solved: solved.length / (scenes * SWEEPS.judged),
    offsetError:
      errors.length > 0 ? Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length) : null,
    learningSweeps: median < SWEEPS.all ? median : null,
    events: runs.reduce((sum, { events }) => sum + events, 0),
  };
}
