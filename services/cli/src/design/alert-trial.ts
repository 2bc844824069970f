// What a site would alert to: it learns a simulated scene, and ever weaker reflections are then added to that.
import type { Site, SiteEvent } from '@fringewatch/contracts';
import { prepare } from '@fringewatch/estimation';
import { drawScene, type Trial } from '@fringewatch/estimation/design';
import {
  type Imperfections,
  seededRandom,
  shuffled,
  type SimulatedFading,
  type SimulatedPath,
  simulateSweep,
} from '@fringewatch/field';
import { type Replayer, replayerOf } from '../learning/learnt.ts';
import type { OnProgress } from '../progress.ts';

/** Against the strongest path, strongest first. */
const LEVELS_DB = [-6, -9, -12, -15, -18, -21, -24, -27, -30];
/** An alert is waited for this long beyond what the site's rules ask, after at least this long a quiet time. */
const SWEEPS = { wait: 60, leastQuiet: 400 };
/** The weather turns a reflection's phase by a radian in five minutes. */
const WEATHER: SimulatedFading = { fading: 'wandering', dopplerSpreadHz: 1 / (2 * Math.PI * 300) };
/** Small antennas of one type, on detector boards of one type. */
const REAL_ANTENNAS = { patternErrorDb: 1, gainErrorDb: 1, calibratedGainErrorDb: 0.2 };
const MONTH_SECONDS = 30 * 86_400;
/** With none seen in a time, the rate is under this many in that time, with 95 % confidence. */
const NONE_SEEN = 3;
/** These end an alert, and raise none. */
const ENDINGS: SiteEvent['type'][] = ['port-recovered', 'fit-recovered', 'resumed', 'signal-restored'];
/** A new reflection may raise either of these. */
const NEWS: SiteEvent['type'][] = ['appeared', 'changed'];

export interface AlertTrial extends SimulatedFading {
  scenes: number;
  /** In which nothing changes, over all the scenes. */
  quietHours?: number;
}

export interface Alerting {
  scenes: number;
  conditions: SimulatedFading & Imperfections;
  intervalSeconds: number;
  /** Per scene: the weakest new reflection that raised an alert, as each stronger one did too. Null if none did. */
  weakestByScene: (number | null)[];
  /** The median of those, against the strongest path. */
  weakestDb: number | null;
  /** The median time from such a reflection's coming to its alert. */
  delaySeconds: number | null;
  quietSeconds: number;
  falseAlerts: number;
  /** At the rate that was seen. With none seen this is 0, and `mostFalseAlertsPerMonth` is all that is known. */
  falseAlertsPerMonth: number;
  mostFalseAlertsPerMonth?: number;
}

interface Outcome {
  weakest?: { levelDb: number; delaySweeps: number };
  falseAlerts: number;
}

/** What the flags leave unsaid is taken from the real world. Sky waves fade, where other paths only turn. */
function conditionsOf(
  { anchor, offsetsDb }: Site,
  trial: Trial,
  { fading, riceFactorDb, dopplerSpreadHz }: AlertTrial,
): Alerting['conditions'] {
  const usual: SimulatedFading = fading ? { fading } : anchor?.kind === 'hops' ? { fading: 'rayleigh' } : WEATHER;
  const { patternErrorDb, gainErrorDb, calibratedGainErrorDb } = REAL_ANTENNAS;
  return {
    ...usual,
    riceFactorDb,
    dopplerSpreadHz: dopplerSpreadHz ?? usual.dopplerSpreadHz,
    patternErrorDb: trial.patternErrorDb ?? patternErrorDb,
    gainErrorDb: trial.gainErrorDb ?? (offsetsDb.some(Boolean) ? calibratedGainErrorDb : gainErrorDb),
  };
}

export function runAlertTrial(stated: Site, trial: Trial, asked: AlertTrial, onProgress?: OnProgress): Alerting {
  const zeros = stated.ports.map(() => 0);
  const site: Site = { ...stated, detector: {}, offsetsDb: zeros, sweep: { ...stated.sweep, combine: 1 } };
  const { scenes, quietHours = 0 } = asked;
  const { scan, seed = 1 } = trial;
  const conditions = conditionsOf(stated, trial, asked);
  const { patternErrorDb, gainErrorDb, ...fading } = conditions;
  const intervalSeconds = Math.max(site.sweep.periodSeconds ?? 1, scan?.seconds ?? 0);
  const sweepsIn = (count: number, seconds = 0): number => Math.max(count, Math.ceil(seconds / intervalSeconds));
  const { learnSweeps, learnSeconds, confirmSweeps, confirmSeconds } = site.alerts;
  const [learning, confirming] = [sweepsIn(learnSweeps, learnSeconds), sweepsIn(confirmSweeps, confirmSeconds)];
  const quiet = sweepsIn(SWEEPS.leastQuiet, (3600 * quietHours) / scenes);
  const [first, wait] = [learning + quiet, confirming + SWEEPS.wait];
  const head = { site: site.id, ports: site.ports.map(({ id }) => id), frequenciesHz: site.band?.frequenciesHz };
  const listedMs = scan && zeros.map((_, port) => (1000 * scan.seconds * port) / zeros.length);
  const prepared = prepare(site);

  function outcomeOf(scene: number): Outcome {
    const random = seededRandom(1000 * seed + scene);
    const waves: SimulatedPath[] = drawScene(prepared, { ...trial, paths: trial.paths + 1 }, random).map((wave) => ({
      ...wave,
      ...fading,
    }));
    const newcomer = waves.pop()!;
    const imperfect = { ...trial, patternErrorDb, gainErrorDb, seed: seed + scene };

    function alertsAt(replay: Replayer, seq: number, paths: SimulatedPath[]): SiteEvent['type'][] {
      const delaysMs = listedMs && scan.order === 'shuffled' ? shuffled(listedMs, random) : listedMs;
      const seconds = seq * intervalSeconds;
      const sweep = simulateSweep(site, paths, imperfect, random, { seconds, delaysMs });
      return replay([{ ...head, seq, timeMs: Math.round(1000 * seconds), sweeps: [sweep] }])
        .flatMap(({ events }) => events.map(({ event }) => event.type))
        .filter((type) => !ENDINGS.includes(type));
    }

    const learnt = replayerOf(site);
    const outcome: Outcome = { falseAlerts: 0 };
    const reach = (sweeps: number): void => onProgress?.((scene + sweeps / (first + wait * LEVELS_DB.length)) / scenes);
    for (let seq = 0; seq < first; seq++) {
      reach(seq);
      outcome.falseAlerts += alertsAt(learnt, seq, waves).length;
    }

    // Each level meets a copy of the site as it was after the quiet time, to which the reflection is therefore new.
    function sweepsUntilAlert(levelDb: number): number | undefined {
      const [replay, paths] = [learnt.fork(), [...waves, { ...newcomer, powerDbm: waves[0].powerDbm + levelDb }]];
      for (let since = 0; since < wait; since++)
        if (alertsAt(replay, first + since, paths).some((type) => NEWS.includes(type))) return since + 1;
      return undefined;
    }
    for (const [tried, levelDb] of LEVELS_DB.entries()) {
      reach(first + wait * tried);
      const delaySweeps = sweepsUntilAlert(levelDb);
      if (delaySweeps === undefined) break;
      outcome.weakest = { levelDb, delaySweeps };
    }
    return outcome;
  }

  const outcomes = Array.from({ length: scenes }, (_, scene) => outcomeOf(scene));
  const middleOf = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];
  const weakestDb = middleOf(outcomes.map(({ weakest }) => weakest?.levelDb ?? 0));
  const falseAlerts = outcomes.reduce((sum, outcome) => sum + outcome.falseAlerts, 0);
  const quietSeconds = scenes * quiet * intervalSeconds;
  return {
    scenes,
    conditions,
    intervalSeconds,
    weakestByScene: outcomes.map(({ weakest }) => weakest?.levelDb ?? null),
    weakestDb: weakestDb < 0 ? weakestDb : null,
    delaySeconds:
      weakestDb < 0 ? intervalSeconds * middleOf(outcomes.flatMap(({ weakest }) => weakest?.delaySweeps ?? [])) : null,
    quietSeconds,
    falseAlerts,
    falseAlertsPerMonth: (falseAlerts * MONTH_SECONDS) / quietSeconds,
    ...(falseAlerts === 0 && { mostFalseAlertsPerMonth: (NONE_SEEN * MONTH_SECONDS) / quietSeconds }),
  };
}
