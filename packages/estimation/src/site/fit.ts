// One fit of the site model to its keyframes: a pure function of plain data, so that any thread may run it.
import { mean } from '../mean.ts';
import { median } from '../numerics/statistics.ts';
import type { PreparedSetup } from '../prepared.ts';
import { type Arrival, type Dated, dated, type Watch } from './arrival.ts';
import { EXPLAINED_RATIO, PLAIN_CHANGE_RATIO, SAME_PATH_RADIANS, UNUSABLE_RESIDUAL_DB } from './constants.ts';
import { Evidence, type Scored } from './evidence.ts';
import { explanationOf, type Explanation } from './explain.ts';
import { copyOf, type Hypothesis, planePath, planeScene, solveAmplitudes } from './hypothesis.ts';
import { condensed, type Keyframe, looksOf } from './keyframes.ts';
import {
  isPresent,
  type Model,
  openProcess,
  powerOf,
  reportedPaths,
  type SiteModel,
  stageAt,
  usualVarianceOf,
  whiteVarianceOf,
} from './model.ts';
import { type Look, type Rows, rowsOf } from './rows.ts';
import { Search, without } from './search.ts';
import { isProven, isSure, isUnsure, mayHidePath, residualDbOf, summaryOf } from './summary.ts';
import { learnKnee } from './variances.ts';

export interface FitJob extends Watch {
  keyframes: Keyframe[];
  nextId: number;
  model?: SiteModel;
  /** Each path's odometer now, by id. */
  odometers?: Record<number, number[]>;
  /**
   * The readings have not fitted the model since the sweep `from`. If the alarm `isOverdue`, the fit must settle for its
   * best explanation. If it `isGradual`, the fit looks only for a better model of the same scene. If it
   * `isNewScene`, the paths turn quickly and the readings are unlike any before. The fit leaves out the last
   * `unchecked` sweeps, since passing traffic may spoil that many in a row.
   */
  alarm?: { from: number; isOverdue: boolean; isGradual?: boolean; isNewScene?: boolean; unchecked?: number };
}

export interface Fit {
  /** Absent if an alarm has no sure explanation yet, or the fit has failed. */
  model?: SiteModel;
  nextId: number;
  arrivals: Arrival[];
  /** A wave has arrived too close to another path to be reported apart from it. */
  hasJoined?: boolean;
  /** The readings have changed in a way that fits no arrival. The model then rests on the sweeps from this one on. */
  freshFrom?: number;
  /** How many times better the sweeps that raised the alarm fit this model than the old one. More noise gives about 1. */
  improvement?: number;
}

/** The sweeps from `explainsFrom` on did not fit the old model, and this fit was made to explain them. */
export type Adopted = Fit & { explainsFrom?: number };

const MOST_ADDITIONS = 3;
/**
 * This many of the last sweeps, or of those before an alarm, are not averaged. They show the noise, and whether a change
 * was sudden.
 */
const RAW_SWEEPS = 8;

export function fitSite(setup: PreparedSetup, job: FitJob): Fit {
  const rows = rowsOf(setup);
  const { model, alarm } = job;
  const keyframes = job.keyframes.filter(
    ({ at, isWild, passedAt }) => !passedAt && (!isWild || at >= (alarm?.from ?? Infinity)),
  );
  const pivotDbm = model?.pivotDbm ?? Math.round(mean(keyframes.map(({ baseDbm }) => baseDbm)));
  const boundaries = model?.paths.flatMap(({ stages }) => stages.map(({ from }) => from)) ?? [];
  const noise = model ? whiteVarianceOf(model.noise) : 0;
  const looks = looksOf(
    rows,
    model
      ? condensed(rows, keyframes, noise, boundaries, (alarm?.from ?? keyframes[keyframes.length - 1].at) - RAW_SWEEPS)
      : keyframes,
    pivotDbm,
  );
  const fitting = new Fitting(rows, looks, alarm?.isGradual ? { ...job, watchesFrom: Infinity } : job, pivotDbm);
  if (!model) return fitting.result(fitting.afresh());
  const old = resumed(model, looks, job.odometers);
  if (!alarm) return fitting.result(fitting.routine(old));

  const undecided = { nextId: job.nextId, arrivals: [] };
  if (alarm.isGradual) return fitting.result(fitting.routine(old, true));
  const since = looks.filter(({ at }) => at >= alarm.from);
  const { evidence } = fitting;
  solveAmplitudes(rows, old, since);
  const sure = model.paths.filter((path) => isPresent(path) && isSure(rows, model, path)).map(({ id }) => id);
  const explanation = explanationOf(evidence, old, since, sure);
  if (!alarm.isOverdue && !explanation?.isSure) return undecided;

  // The change may have been under way in the first half. But there must be enough looks to outvote a passing vehicle.
  const judged = since.slice(-Math.max(Math.ceil(since.length / 2), 2 * (alarm.unchecked ?? 0) + 1));
  const misfitOf = ({ hypothesis }: Pick<Scored, 'hypothesis'>): number =>
    (median(evidence.misfitsOf(hypothesis, judged)) * usualVarianceOf(hypothesis.noise)) / usualVarianceOf(model.noise);
  const oldMisfit = misfitOf({ hypothesis: old });
  const mended = (best: Scored): Fit => ({
    ...fitting.result(best),
    improvement: oldMisfit / misfitOf(best) || 0,
  });
  const named = explanation && fitting.named(explanation);
  if (named && explanation.isSure) return mended(fitting.confirmed(named, explanation.arrivals));
  if (!alarm.isOverdue) return undecided;
  // The model may have been wrong before the change, in ways that only the change has brought to light.
  const best = fitting.routine(named ?? old, true);
  const kept = misfitOf(best) < PLAIN_CHANGE_RATIO ? mended(best) : undefined;
  // Paths that turn quickly are soon learnt again, which is safer than patching the old ones to suit a new scene.
  // Only a proven model can be trusted to name what has come, or to say that nothing has.
  const isAnswered = kept && isProven(rows, model) && (kept.arrivals.length > 0 || kept.improvement! < EXPLAINED_RATIO);
  if (kept && (!alarm.isNewScene || isAnswered)) return kept;

  // If no mended model fits, either the whole pattern is new or there is only more noise. A model of the new sweeps alone
  // would leave that noise too.
  const fresh = new Fitting(
    rows,
    looksOf(rows, keyframes.slice(-since.length), pivotDbm),
    { ...job, nextId: evidence.nextId, watchesFrom: Infinity },
    pivotDbm,
  );
  const renewed = fresh.routine(presentOnly(rows, model), true);
  const left = (residualDbOf(renewed.hypothesis.noise) / model.residualDb) ** 2;
  if (residualDbOf(renewed.hypothesis.noise) > UNUSABLE_RESIDUAL_DB) return kept ?? undecided;
  if (kept || left < misfitOf(best) / PLAIN_CHANGE_RATIO || left < EXPLAINED_RATIO)
    return { ...fresh.result(renewed), freshFrom: alarm.from };
  // An arrival that was judged against the old noise says nothing under the new.
  fitting.arrivals = [];
  return fitting.result(named ? fitting.search.score(old) : best);
}

class Fitting {
  arrivals: Arrival[] = [];
  readonly evidence: Evidence;
  readonly search: Search;

  constructor(
    private readonly rows: Rows,
    private readonly looks: Look[],
    private readonly job: FitJob,
    private readonly pivotDbm: number,
  ) {
    this.evidence = new Evidence(rows, looks, job.nextId);
    this.search = new Search(this.evidence);
  }

  afresh(): Scored {
    const { rows, evidence } = this;
    return this.routine(planeScene(rows, [planePath(rows, evidence.nextId++, rows.space.zero(), 1)]), true);
  }

  routine(start: Hypothesis, isDoubted = false): Scored {
    const { search, job } = this;
    const isThorough = isDoubted || isUnsure(this.rows, job.model!) || mayHidePath(job.model!);
    solveAmplitudes(this.rows, start, this.looks);
    if (!isDoubted) learnKnee(this.rows, start, this.looks);
    let best = search.score(start);
    if (isThorough) best = search.reconsidered(best);
    best = search.pruned(best, isThorough);
    for (let count = 0; count < MOST_ADDITIONS; count++) {
      const trial = search.addition(best, isThorough);
      const richer = trial && this.added(best, trial);
      if (!richer) break;
      best = search.pruned(richer, false);
    }
    return best;
  }

  /**
   * Dates each of the explanation's new paths. Returns nothing if the earlier sweeps had them all, so that none has
   * arrived.
   */
  named({ hypothesis, arrivals }: Explanation): Hypothesis | undefined {
    let checked = hypothesis;
    for (const arrival of arrivals) {
      const { offset } = checked.paths.find(({ id }) => id === arrival.id)!;
      // A path that is back is not dated, because the earlier looks can't tell it from the ended path at the same place.
      const isBack = checked.paths.some(
        (path) => !isPresent(path) && this.rows.space.separation(path.offset, offset) < SAME_PATH_RADIANS,
      );
      const dated =
        arrival.replaces === undefined && !isBack ? this.dated(checked, arrival.id) : { hypothesis: checked, arrival };
      checked = dated.hypothesis;
      if (dated.arrival) this.arrivals.push(dated.arrival);
    }
    return this.arrivals.length > 0 ? checked : undefined;
  }

  /** Arrivals are sought with the array fixed, so the weaker of two may be no more than the stronger one's signature. */
  confirmed(named: Hypothesis, arrivals: readonly Arrival[]): Scored {
    const both = this.search.score(named);
    const [weaker, stronger] = both.hypothesis.paths
      .filter(isPresent)
      .filter(({ id }) => arrivals.some((arrival) => arrival.id === id && arrival.replaces === undefined))
      .sort((a, b) => powerOf(a) - powerOf(b));
    if (!stronger) return both;
    const one = this.search.score(without(both.hypothesis, weaker), both);
    return this.evidence.pays(both, one, weaker) ? both : one;
  }

  result(best: Scored): Fit {
    const { rows, looks, search, pivotDbm } = this;
    const model = { ...summaryOf(rows, looks, best, search.scored, pivotDbm), work: this.evidence.work };
    if (!Number.isFinite(best.score + model.residualDb)) return { nextId: this.job.nextId, arrivals: [] };
    const arrivals = this.arrivals.filter(
      ({ id, wasThere }) => wasThere || reportedPaths(model).some((path) => path.id === id),
    );
    // A reflector that was wide already has more waves than the model can hold, so one more of them is no news.
    const wasWide = (id: number): boolean =>
      this.job.model?.paths.some((path) => path.id === id && (path.wide || path.partOf !== undefined)) ?? false;
    const hasJoined = model.paths.some(
      ({ id, partOf }) => partOf !== undefined && !wasWide(partOf) && this.arrivals.some((each) => each.id === id),
    );
    // The search's trials took ids of their own, which need not stay taken.
    const fresh = model.paths.map(({ id }) => id).filter((id) => id >= this.job.nextId);
    const renamed = (id: number): number => (fresh.includes(id) ? this.job.nextId + fresh.indexOf(id) : id);
    for (const path of model.paths)
      Object.assign(path, { id: renamed(path.id) }, path.partOf !== undefined && { partOf: renamed(path.partOf) });
    return {
      model,
      nextId: this.job.nextId + fresh.length,
      arrivals: arrivals.map((each) => ({ ...each, id: renamed(each.id) })),
      ...(hasJoined && { hasJoined }),
    };
  }

  private added(best: Scored, trial: Hypothesis): Scored | undefined {
    const path = trial.paths[trial.paths.length - 1];
    const { hypothesis, arrival } = this.dated(trial, path.id);
    const richer = this.search.score(arrival ? hypothesis : trial, best);
    if (!this.evidence.pays(richer, best, path)) return undefined;
    if (arrival) this.arrivals.push(arrival);
    return richer;
  }

  private dated(hypothesis: Hypothesis, id: number): Dated {
    const { model, watchesFrom, surprises } = this.job;
    // What surprises a proven model is a swing of the scatter, and no sign that it is still learning the site.
    return dated(this.evidence, hypothesis, id, {
      watchesFrom,
      surprises: model && isProven(this.rows, model) ? [] : surprises,
    });
  }
}

/**
 * The start of a refit. Each path is put where it has drifted to, and the stages that ended before the first look are
 * dropped.
 */
function resumed(model: SiteModel, looks: readonly Look[], odometers: FitJob['odometers'] = {}): Hypothesis {
  const hypothesis = copyOf(model);
  for (const path of hypothesis.paths) {
    const odometer = odometers[path.id] ?? path.odometer;
    odometer.forEach((reading, axis) => (path.offset[axis] += reading - path.odometer[axis]));
    path.odometer = odometer;
    const first = stageAt(path, looks[0].at);
    if (first) path.stages = [{ ...first, from: 0 }, ...path.stages.filter(({ from }) => from > first.from)];
  }
  hypothesis.paths = hypothesis.paths.filter(
    (path) => isPresent(path) || looks.some(({ at }) => stageAt(path, at)?.process),
  );
  return hypothesis;
}

/** The model's present paths and its array, as a start for sweeps that may share nothing else with it. */
function presentOnly(rows: Rows, model: Model): Hypothesis {
  const hypothesis = copyOf(model);
  const [{ offset: origin }] = (hypothesis.paths = hypothesis.paths.filter(isPresent));
  hypothesis.paths = hypothesis.paths.map((path) => ({
    ...planePath(
      rows,
      path.id,
      path.offset.map((value, axis) => value - origin[axis]),
      powerOf(path),
    ),
    signature: path.signature,
    stages: [{ from: 0, process: openProcess(powerOf(path)) }],
  }));
  return hypothesis;
}
