// What has changed? Fits the sweeps since an alarm, with the array and the old paths as they were learnt.
import type { PreparedSetup } from '../../prepared.ts';
import {
  BRIEF_SCATTER,
  EXPLAINED_RATIO,
  LEVEL_DOUBT,
  MAY_LEAD,
  HIDDEN_SHARE,
  FAULT_SHARE,
  STEP_RATIO,
  PEAKS_TRIED,
  OLD_LEVEL_VARIANCE,
  PATH_SHARE,
  LONGEST_MOVE,
  MOST_ROUNDS,
  REPLACED_SHARE,
  RIVAL_GAP,
  SCATTER_MARGIN,
  SHARP_RADIANS,
  SLIGHT_RATIO,
  WILD_MISFIT,
} from '../constants.ts';
import { surprise } from '../level-memory.ts';
import { lastingSweepsOf, sweepsPerSample } from '../noise-model.ts';
import type { LearntPath, SiteModel } from '../site-model.ts';
import { additionsTo } from './additions.ts';
import {
  type Hypothesis,
  isSameScene,
  lowest,
  offsetsOf,
  type PathStart,
  powerOf,
  referredToStrongest,
  type WindowPath,
} from './hypothesis.ts';
import { modelOf } from './model-of.ts';
import { arrayPriorOf, type Refit, withWindow } from './refit.ts';
import { type Freed, NONE } from './window-fit.ts';
import { WindowSearch } from './window-search.ts';

export interface ChangeFit {
  model: SiteModel;
  /** `paths` have come or moved. A `pattern` over the ports fits no path, unless a step in their `levels` left it. */
  cause: 'none' | 'paths' | 'pattern' | 'levels';
  /** The variance that is left, over the usual one. */
  misfit: number;
  /** The same without the change. */
  unchangedMisfit: number;
  /** No more is left than noise, and what the array's unknown faults make of a change of this size. */
  isExplained: boolean;
  /** It also has no rival, and fixes the directions. */
  isSure: boolean;
}

/** Direction cosines, and a share of the gains' declared sigma: tight enough that the gains don't take up the path itself. */
const HELD_SIGMA = 0.005;
const MENDED_SPREAD = 0.15;

const GAINS: Freed = ({ name }) => name === 'port-gain';

export function fitChange(setup: PreparedSetup, job: Refit & { model: SiteModel }): ChangeFit {
  const fitWith = (keepsLevels: boolean): ChangeFit =>
    withWindow(setup, job, (fit) => explanationOf(new WindowSearch(fit, NONE), job, keepsLevels), true);
  const ofFree = fitWith(false);
  if (!job.model.paths.some(({ held }) => held)) return ofFree;
  // A change seldom touches the old paths' levels, and a wrong explanation nearly always needs other levels.
  // But where other levels alone explain as much, they are the change.
  const ofHeld = fitWith(true);
  const isBetter =
    ofHeld.cause === 'paths' &&
    ofHeld.misfit < EXPLAINED_RATIO * ofFree.misfit &&
    SLIGHT_RATIO * ofHeld.misfit < ofFree.unchangedMisfit;
  // Nor can a held path give way to itself, moved.
  const isSimpler =
    ofFree.isExplained && ofFree.cause === 'paths' && ofFree.model.paths.length < ofHeld.model.paths.length;
  return isBetter && !isSimpler ? ofHeld : ofFree;
}

/** With the level that it had, or with any. */
function oldPathOf(path: LearntPath, keepsLevel: boolean): PathStart {
  const { held } = path;
  const level =
    keepsLevel && held ? { ...held, sigma: Math.hypot(held.sigma, LEVEL_DOUBT.ofPast * held.ratio) } : undefined;
  return { ...path, known: path, held: level, phasor: undefined, knownLevel: level };
}

function explanationOf(
  search: WindowSearch,
  { model, nextId, hints }: Refit & { model: SiteModel },
  keepsLevels: boolean,
): ChangeFit {
  const { fit } = search;
  fit.prior = arrayPriorOf(model);
  const base = search.settle(
    search.start(
      model.paths.map((path) => oldPathOf(path, keepsLevels)),
      model,
    ),
  );
  const { best: ofPaths, tried, isBeside } = changePaths(search, base, model, hints);
  const isUnresolved =
    isBeside || (model.isSteady && ofPaths.paths.length > base.paths.length && isTilt(search, base, ofPaths));
  const withPattern = (gains: number[]): Hypothesis => ({ ...base, array: { ...base.array, 'port-gain': gains } });
  const ofPattern = discounted(
    fit.refine({ ...withPattern(model.array['port-gain'] ?? []), gainsChanged: true }, GAINS, 3),
    fit.space.geometry.ports,
    model,
  );
  const ofReturn = model.earlierGains && fit.refine(withPattern(model.earlierGains), NONE, 3);

  // Gains fit anything, also what the array's unknown faults make of a real path. So a path need only come close,
  // but each further one much closer, as a few waves can imitate any pattern.
  const added = Math.max(1, ofPaths.paths.length - base.paths.length);
  const isClose =
    ofPaths.variance - ofPattern.variance < (1 - PATH_SHARE) ** added * (base.variance - ofPattern.variance);
  // Behind unknown gains, several weak waves at once are likelier the pattern of one that is too close to resolve.
  const isFarFetched =
    added > 1 &&
    model.isSteady &&
    'port-gain' in model.array &&
    ofPaths.paths.slice(-added).every((path) => powerOf(path) < MAY_LEAD);
  const hasReturned =
    ofReturn !== undefined &&
    ofReturn.score < base.score &&
    (ofReturn.score < ofPaths.score || explains(ofReturn, base, model));
  const isPattern =
    ofPattern.score < base.score &&
    (hasReturned || isUnresolved || isFarFetched || (ofPattern.score < ofPaths.score && !isClose));
  const isAsBefore = isPattern && hasReturned && explains(ofReturn, ofReturn, model);
  const best = isAsBefore ? ofReturn : isPattern ? ofPattern : isUnresolved ? base : ofPaths;
  const isPathChange = best === ofPaths && best !== base;

  // A few sweeps of a slight change on a fixed link are fitted nearly as well by a side lobe, but then better by the gains.
  const isSlight = isPathChange && model.isSteady && base.variance < WILD_MISFIT;
  const others = [base, ...tried].filter((other) => !isSameScene(fit.space, offsetsOf(best), offsetsOf(other)));
  const rivals = isPattern ? [base] : isSlight ? [...others, ofPattern] : others;
  const gap = Math.min(...rivals.map(({ score }) => score - best.score));
  const isExplained = explains(best, base, model);
  // On a fixed link what is left stays as it is, so the gains take it up.
  const isMended = !isPattern && best !== base && model.isSteady && isExplained && best.variance > SLIGHT_RATIO;
  const kept = isPathChange ? withoutQuietPaths(search, best, model) : best;
  const next = modelOf(
    search,
    isMended ? withGains(search, kept) : kept,
    isPattern || isMended ? GAINS : NONE,
    nextId,
    model,
  );
  const isSharp = next.paths.every(
    ({ sigmas }, index) => kept.paths[index].known || fit.space.separation(sigmas, fit.space.zero()) < SHARP_RADIANS,
  );
  const cause = isPattern
    ? (hasReturned ? hasLostPath(ofReturn, model) : hasStepped(search, base, model))
      ? 'levels'
      : 'pattern'
    : best === base
      ? 'none'
      : 'paths';
  return {
    model:
      cause === 'pattern' || (cause === 'paths' && model.isSteady)
        ? { ...next, earlierGains: model.array['port-gain'] ?? [] }
        : next,
    cause,
    misfit: best.variance,
    unchangedMisfit: base.variance,
    isExplained,
    isSure: isExplained && isSharp && gap > RIVAL_GAP * Math.min(fit.sweeps, sweepsPerSample(model.correlation)),
  };
}

const explains = ({ variance }: Hypothesis, base: Hypothesis, { isSteady, array }: SiteModel): boolean =>
  variance <
  EXPLAINED_RATIO +
    (isSteady && array['port-gain'] ? HIDDEN_SHARE : FAULT_SHARE) * Math.max(0, base.variance - EXPLAINED_RATIO);

const hasLostPath = ({ paths }: Hypothesis, model: SiteModel): boolean =>
  paths.some((path, index) => powerOf(path) < REPLACED_SHARE * model.paths[index].power);

/** Whether a step in one path's level is most of the change. Any new pattern has some share in the old paths. */
function hasStepped({ fit }: WindowSearch, base: Hypothesis, model: SiteModel): boolean {
  const left = fit.varianceOf(base) * (1 - 1 / base.variance);
  return base.paths.some((path, index) => {
    const [now, before] = [powerOf(path), model.paths[index].power];
    const ofStep = (Math.sqrt(now) - Math.sqrt(before)) ** 2 / 2;
    return Math.abs(Math.log(now / before)) > Math.log(STEP_RATIO) && ofStep > PATH_SHARE * (ofStep + left);
  });
}

/** A wave close beside an old one tapers and turns it. Whether that explains as much as the new paths do. */
function isTilt({ fit }: WindowSearch, base: Hypothesis, ofPaths: Hypothesis): boolean {
  const paths = base.paths.map((path) => ({ ...path, known: undefined }));
  return (
    fit.refine({ ...base, paths, array: { ...base.array, curvature: [] } }, ({ name }) => name === 'curvature', 3)
      .variance < ofPaths.variance
  );
}

/** Where no path fades, one that went quiet just as another came has moved or gone, and the tracks can tell which. */
function withoutQuietPaths({ fit }: WindowSearch, start: Hypothesis, model: SiteModel): Hypothesis {
  if (model.isFading || start.paths.every(({ id }) => id !== undefined)) return start;
  let best = start;
  for (let index = start.paths.length - 1; index > 0; index--) {
    const before = model.paths.find(({ id }) => id === start.paths[index].id)?.power ?? 0;
    if (before < MAY_LEAD / 10 || powerOf(start.paths[index]) > REPLACED_SHARE * before) continue;
    const without = fit.refine({ ...best, paths: best.paths.toSpliced(index, 1) }, NONE);
    if (without.score < best.score + RIVAL_GAP) best = without;
  }
  return best;
}

/** With the paths' directions held. */
function withGains({ fit }: WindowSearch, hypothesis: Hypothesis): Hypothesis {
  const paths = hypothesis.paths.map((path) => ({
    ...path,
    known: path.known ?? { offset: path.offset, sigmas: path.offset.map(() => HELD_SIGMA) },
  }));
  const array = { ...hypothesis.array, 'port-gain': hypothesis.array['port-gain'] ?? [] };
  return fit.refine(
    { ...hypothesis, paths, array, gainsChanged: true, spreads: { 'port-gain': MENDED_SPREAD } },
    GAINS,
  );
}

/** Scatter lasts for several sweeps, and lets each new unknown take up that many times its share of it. */
const discounted = (hypothesis: Hypothesis, unknowns: number, { correlation }: SiteModel): Hypothesis => ({
  ...hypothesis,
  score: hypothesis.score + SCATTER_MARGIN * unknowns * (lastingSweepsOf(correlation) - 1),
});

/** Adds and moves paths, one at a time, while that pays and something is left to explain. */
function changePaths(
  search: WindowSearch,
  base: Hypothesis,
  model: SiteModel,
  hints: Refit['hints'],
): { best: Hypothesis; tried: Hypothesis[]; isBeside: boolean } {
  const { fit } = search;
  const tried: Hypothesis[] = [];
  let best = base;
  for (let round = 0; round < MOST_ROUNDS && (round === 0 || !explains(best, base, model)); round++) {
    const { paths } = best;
    const released = (isFreed: (path: WindowPath) => boolean): Hypothesis =>
      fit.refine(
        { ...best, paths: paths.map((path) => (isFreed(path) ? { ...path, known: undefined } : path)) },
        NONE,
        3,
      );
    // When the first path moves, the offsets of all the others do.
    const moves = [
      ...paths
        .slice(1)
        .filter(({ known }) => known)
        .map((path) => released((each) => each === path)),
      ...(paths.length > 2 ? [search.settle(released(() => true))] : []),
    ];
    const additions = favouringOldLevels(
      additionsTo(fit, best, round === 0 ? hints : []).map((each, rank) =>
        withReplaced(search, rank < PEAKS_TRIED - 1 ? search.settle(each) : each, model),
      ),
      model,
    );
    const strongestNew = Math.max(0, ...paths.filter(({ id }) => id === undefined).map(powerOf));
    const standsOut = (each: Hypothesis): boolean =>
      each.paths.every(
        (path) =>
          path.id !== undefined ||
          powerOf(path) > Math.max(BRIEF_SCATTER * fit.aboveScatter(model.scatter), (FAULT_SHARE / 2) * strongestNew),
      );
    const isResolved = (each: Hypothesis): boolean =>
      each.paths.every(({ id }, index) => id !== undefined || search.isResolved(each, index));
    const plain = [
      best,
      ...moves.map((each) => discounted(each, 2 * fit.space.planeAxes, model)),
      ...additions.filter((each) => standsOut(each) && isResolved(each)),
    ];
    const [next, beside] = [lowest(plain), lowest([...plain, ...additions.filter(standsOut)])];
    tried.push(...moves, ...additions.filter(isResolved));
    // Where phases turn, a true neighbour will soon show itself. On a fixed link it never will.
    if (beside !== next && model.isSteady) return { best: beside, tried, isBeside: true };
    if (next === best) break;
    best = next;
  }
  return {
    best,
    tried: [...tried, ...search.otherSides(best).filter((_, index) => !best.paths[index + 1].known)],
    isBeside: false,
  };
}

/** Two paths and a third read the same as the two swapped and the third's image. The old levels say which it is. */
function favouringOldLevels(hypotheses: readonly Hypothesis[], model: SiteModel): Hypothesis[] {
  const costs = hypotheses.map(({ paths }) =>
    paths.reduce((sum, path) => {
      const old = model.paths.find(({ id }) => id === path.id);
      return old ? sum + surprise(Math.log(powerOf(path) / old.power) ** 2, OLD_LEVEL_VARIANCE) : sum;
    }, 0),
  );
  return hypotheses.map((each, index) => ({ ...each, score: each.score + costs[index] - Math.min(...costs) }));
}

/** A newcomer close to a path that has gone quiet is that path, moved. */
function withReplaced({ fit }: WindowSearch, hypothesis: Hypothesis, model: SiteModel): Hypothesis {
  const { paths } = hypothesis;
  const newcomer = paths[paths.length - 1];
  const old = paths.find((path) => {
    const power = model.paths.find(({ id }) => id === path.id)?.power ?? 0;
    const distance = Math.hypot(path.offset[0] - newcomer.offset[0], path.offset[1] - newcomer.offset[1]);
    return (
      distance < LONGEST_MOVE && powerOf(path) < REPLACED_SHARE * power && power > REPLACED_SHARE * powerOf(newcomer)
    );
  });
  if (!old) return hypothesis;
  const replaced = {
    ...hypothesis,
    paths: paths.slice(0, -1).map((path) => (path === old ? { ...newcomer, id: old.id } : path)),
  };
  return fit.refine(old === paths[0] ? referredToStrongest(replaced, fit.space) : replaced, NONE);
}
