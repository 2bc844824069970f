// Which paths a site has had all along. The moves are to add a path, drop one, mirror one, and put one somewhere else.
import type { Offset } from '../model/offsets.ts';
import { candidatesOf, scenesOf, spreadOver } from './candidates.ts';
import {
  ADDITION_COST,
  BEAM_WIDTH,
  EXPLAINED_RATIO,
  KEEPING_COST,
  LEAST_POWER,
  PEAKS_TRIED,
  PLAIN_CHANGE_RATIO,
  RIVAL_GAP,
  SCREEN,
  STRAINED_SIGNATURE,
} from './constants.ts';
import { type Evidence, leadOf, type Scored } from './evidence.ts';
import {
  copyOf,
  expectedOf,
  type FittedPath,
  flattened,
  hasAmplitudes,
  isCalibrated,
  onCalibratedArray,
  type Hypothesis,
  planePath,
  planeScene,
  solveAmplitudes,
} from './hypothesis.ts';
import { matchOf } from './likeness.ts';
import {
  isPresent,
  mirroredIn,
  type Noise,
  openProcess,
  type Path,
  PORT_TERMS,
  powerOf,
  signatureVarianceOf,
  stageAt,
  usualVarianceOf,
  varyingPowerOf,
} from './model.ts';
import { reAimed } from './re-aiming.ts';
import type { Look } from './rows.ts';

/** The prior power of a new path, which is wide enough for the readings to decide. */
const NEW_POWER = 0.05;
const GAINS = { array: 'gains' } as const;
const ALL = { array: 'all' } as const;
/**
 * Scenes of up to this many plane waves are always kept as candidates. Larger ones must also pay with the signatures
 * free.
 */
const USUAL_PATHS = 3;

export function withPath(evidence: Evidence, hypothesis: Hypothesis, offset: Offset, from = 0): Hypothesis {
  const richer = copyOf(hypothesis);
  richer.paths.push({ ...planePath(evidence.rows, evidence.nextId++, offset, NEW_POWER, from), hasChanged: from > 0 });
  return richer;
}

const isIn = (path: Path, { at }: Look): boolean => stageAt(path, at)?.process !== undefined;
const presentIn = ({ paths }: Hypothesis): FittedPath[] => paths.filter(isPresent);

export class Search {
  /** Every hypothesis that was scored on all the looks. */
  readonly scored: Scored[] = [];

  constructor(private readonly evidence: Evidence) {}

  score(hypothesis: Hypothesis, rival?: Scored): Scored {
    const scored = this.evidence.score(hypothesis, rival && rival.score + RIVAL_GAP);
    this.scored.push(scored);
    return scored;
  }

  /** The best place for one more path, if any looks promising. */
  addition({ hypothesis }: Scored, isDoubted: boolean): Hypothesis | undefined {
    const { evidence } = this;
    const { rows, looks, few } = evidence;
    if (presentIn(hypothesis).length >= evidence.mostPaths || evidence.isExhausted) return undefined;
    const offsets = candidatesOf(rows, hypothesis, looks, 2, true);
    if (offsets.length === 0) return undefined;
    const isBright = (richer: Scored, margin = 1): boolean =>
      evidence.standsOut(richer.hypothesis, richer.hypothesis.paths.at(-1)!, margin);
    const plain = evidence.screen(copyOf(hypothesis), few, GAINS);
    const [best] = offsets
      .map((offset) => evidence.screen(withPath(evidence, hypothesis, offset), few, GAINS, plain.score))
      .sort((a, b) => a.score - b.score);
    if (best.score < plain.score - ADDITION_COST / 2 && isBright(best))
      return withPath(evidence, hypothesis, best.hypothesis.paths.at(-1)!.offset);
    // The ports' terms and the signatures may have taken the path up, so it is also sought with plane waves alone.
    const flat = isDoubted && evidence.screen(flattened(rows, hypothesis), few, GAINS);
    if (flat) {
      const [other] = candidatesOf(rows, flat.hypothesis, few, PEAKS_TRIED, true)
        .map((offset) => evidence.screen(withPath(evidence, flat.hypothesis, offset), few, GAINS, flat.score))
        .sort((a, b) => a.score - b.score);
      if (other?.score < flat.score - ADDITION_COST && isBright(other)) return other.hypothesis;
    }
    if (looks.length < 2 * few.length) return undefined;
    // A faint path shows only in all the looks together.
    const richer = withPath(evidence, hypothesis, offsets[0]);
    const freedom = { array: 'none', only: [richer.paths.at(-1)!.id] } as const;
    const bare = evidence.screen(copyOf(hypothesis), looks, freedom);
    const faint = evidence.screen(richer, looks, freedom, bare.score);
    // The noise has stayed fixed, so it still counts this path as scatter. The full score will judge it without that.
    return faint.score < bare.score - ADDITION_COST / 2 && isBright(faint, 1 / 2) ? faint.hypothesis : undefined;
  }

  /** Drops the paths that don't pay for themselves. Unless it `triesAll`, it stops at the weakest that does. */
  pruned(start: Scored, triesAll: boolean): Scored {
    let [best, isFirst] = [start, true];
    for (const { id } of this.movable(best.hypothesis).sort((a, b) => powerOf(a) - powerOf(b))) {
      const path = best.hypothesis.paths.find((each) => each.id === id)!;
      // A path that was seen to arrive may be fainter, because no patch of the scatter is ever seen to arrive.
      if (!this.evidence.standsOut(best.hypothesis, path, path.hasChanged ? 1 / 4 : 1)) {
        const poorer = this.score(without(best.hypothesis, path));
        // A wave that holds several times what is left without it is no patch of that, and no error of the array either.
        const [before, after] = [best, poorer].map(({ hypothesis }) => usualVarianceOf(hypothesis.noise));
        if (after < PLAIN_CHANGE_RATIO * before || powerOf(path) < LEAST_POWER) best = poorer;
        continue;
      }
      if (this.evidence.isExhausted) break;
      // The gains or the scatter could take up a newcomer, so only a change in the readings may end it.
      if (path.hasChanged || (this.evidence.isPlain(best.hypothesis, path) && !(triesAll && isFirst))) continue;
      isFirst = false;
      const poorer = this.score(without(best.hypothesis, path), { ...best, score: best.score + ADDITION_COST });
      // A path that only just pays stays, as a contested one, so that the model doesn't swing between two scenes.
      if (!this.evidence.pays(best, poorer, path, KEEPING_COST)) [best, isFirst] = [poorer, true];
      else if (!triesAll) break;
    }
    return best;
  }

  /** Looks for other scenes altogether, as plane waves on a few looks, and scores the best of them in full. */
  reconsidered(incumbent: Scored): Scored {
    const { evidence } = this;
    const { rows, few } = evidence;
    const own = evidence.screen(flattened(rows, incumbent.hypothesis), few, GAINS);
    const pool = [own, ...this.freshScenes(incumbent.hypothesis, own)];
    const screen = (hypothesis: Hypothesis): Scored => {
      pool.push(evidence.screen(hypothesis, few, GAINS, ranked(pool)[0].score + SCREEN.margin));
      return pool[pool.length - 1];
    };
    for (let round = 0, last: Scored | undefined; round < 2 && last !== ranked(pool)[0]; round++)
      this.rearrange((last = ranked(pool)[0]).hypothesis, screen);

    // Large signatures may have taken up a wrong direction, or the wrong levels for the right directions.
    const isStrained = presentIn(incumbent.hypothesis).some((path) => signatureVarianceOf(path) > STRAINED_SIGNATURE);
    const aimed = isStrained && reAimed(rows, incumbent.hypothesis);
    let best = aimed ? ranked([incumbent, this.score(aimed, incumbent)])[0] : incumbent;
    const finalists = this.distinct(pool, SCREEN.finalists + 1).filter(
      ({ score }) => score < ranked(pool)[0].score + SCREEN.margin,
    );
    for (const { hypothesis } of finalists) {
      // On a large site the screening alone may use up the work, and its winner must still have its chance.
      if (evidence.isExhausted && hypothesis !== finalists[0].hypothesis) break;
      const { isSame } = matchOf(rows.space, hypothesis, incumbent.hypothesis);
      if (isSame && !isStrained) continue;
      const scored = this.score(copyOf(hypothesis), best);
      const extra = presentIn(scored.hypothesis).length - presentIn(best.hypothesis).length;
      if (leadOf(scored, best) > (isSame ? RIVAL_GAP : extra * ADDITION_COST)) best = scored;
    }
    if (best !== incumbent) inherit(evidence, best.hypothesis, incumbent.hypothesis);
    return best;
  }

  /** Finds the lasting paths afresh, in the looks that have no others, and then each path that has come or gone. */
  private freshScenes({ paths, noise }: Hypothesis, rival: Scored): Scored[] {
    const { evidence } = this;
    const { looks, few } = evidence;
    const passing = paths.filter((path) => !looks.every((look) => isIn(path, look)));
    const plain = looks.filter((look) => !passing.some((path) => isIn(path, look)));
    if (plain.length === 0 || passing.includes(paths[0])) return [];
    const scenes = this.builtUp(noise, spreadOver(plain, few.length));
    const lasting = paths.filter((path) => !passing.includes(path));
    const starts = [...new Set(lasting.flatMap(({ stages }) => stages.map(({ from }) => from)))].sort((a, b) => a - b);
    if (passing.length === 0 && starts.length === 1) return scenes;
    return this.distinct(scenes, 2 * SCREEN.finalists).flatMap(({ hypothesis }) => {
      if (evidence.isExhausted) return [];
      for (const path of hypothesis.paths) {
        const { process } = path.stages[0];
        path.stages = starts.map((from) => ({ from, process: structuredClone(process) }));
      }
      const screen = (each: Hypothesis): Scored => evidence.screen(each, few, GAINS, rival.score + SCREEN.margin);
      let trials = passing.length === 0 ? [screen(hypothesis)] : [{ hypothesis, score: 0 }];
      for (const path of passing) {
        const [{ hypothesis: poorer } = { hypothesis }] = ranked(trials);
        trials = this.placesFor(path, poorer, PEAKS_TRIED).map((offset) => screen(this.placed(path, poorer, offset)));
      }
      return trials;
    });
  }

  /** Builds scenes up from one path, keeping the best few of each count, and also tries what the last look gives alone. */
  private builtUp(noise: Noise, looks: readonly Look[]): Scored[] {
    const { evidence } = this;
    const { rows, mostPaths } = evidence;
    const sceneOf = (offsets: Offset[]): Hypothesis =>
      planeScene(
        rows,
        offsets.map((offset, at) => planePath(rows, evidence.nextId++, offset, at === 0 ? 1 : NEW_POWER * 2)),
        { ...noise, variance: Math.max(noise.variance, 0.02 / (1 + noise.knee ** 2)) },
      );
    let beam = [evidence.screen(sceneOf([rows.space.zero()]), looks, GAINS)];
    const screen = (hypothesis: Hypothesis): Scored =>
      evidence.screen(hypothesis, looks, GAINS, beam[0].score + SCREEN.margin);
    const scenes = [...beam];
    let signed: Scored | undefined;
    for (let count = 2; count <= mostPaths && !evidence.isExhausted; count++) {
      const next = beam.flatMap(({ hypothesis }) =>
        candidatesOf(rows, hypothesis, looks, PEAKS_TRIED, true).map((offset) =>
          screen(unpinned(withPath(evidence, hypothesis, offset))),
        ),
      );
      if (count <= USUAL_PATHS) scenes.push(...next);
      const kept = this.distinct(next, BEAM_WIDTH);
      // Two paths that hide in the gains may pay only together.
      if (kept.length === 0 || leadOf(kept[0], beam[0]) < (count > 2 ? ADDITION_COST / 2 : -SCREEN.margin)) break;
      // More plane waves always help where the antennas are imperfect, so the count is judged with the signatures free.
      if (count > USUAL_PATHS) {
        const poorer = signed ?? evidence.screen(copyOf(beam[0].hypothesis), looks, ALL);
        signed = evidence.screen(copyOf(kept[0].hypothesis), looks, ALL, poorer.score);
        const { hypothesis } = signed;
        if (leadOf(signed, poorer) < ADDITION_COST / 2) break;
        if (!hypothesis.paths.slice(1).every((path) => evidence.standsOut(hypothesis, path))) break;
        scenes.push(...next);
      }
      beam = kept.filter(({ score }) => score < kept[0].score + 4 * SCREEN.margin);
    }
    const most = Math.min(mostPaths, Math.max(USUAL_PATHS, beam[0].hypothesis.paths.length + Number(!signed)));
    // On a still link, only a calibrated array lets the sweeps show as much as one frame's own fit claims.
    const clearest = looks.reduce((best, look) => (look.sweeps >= best.sweeps ? look : best));
    const alone = scenesOf(rows, clearest, mostPaths);
    const calibrated = alone
      .map((offsets) => evidence.screen(onCalibratedArray(sceneOf(offsets)), looks, GAINS))
      .filter(
        ({ hypothesis }) => isCalibrated(hypothesis) && hypothesis.noise.variance < EXPLAINED_RATIO * noise.variance,
      );
    return [...scenes, ...calibrated, ...alone.map((offsets) => screen(sceneOf(offsets.slice(0, most))))];
  }

  /** Tries each path on the other side of the reference, without it, and somewhere else. */
  private rearrange(hypothesis: Hypothesis, screen: (hypothesis: Hypothesis) => Scored): void {
    const { evidence } = this;
    const movable = this.movable(hypothesis);
    for (const path of movable) {
      if (evidence.isExhausted) return;
      const poorer = screen(without(hypothesis, path)).hypothesis;
      const others =
        movable.length > 1 ? [mirroredIn(hypothesis, path.offset), ...this.placesFor(path, poorer, 2)] : [];
      for (const offset of others.filter((each) => evidence.rows.space.separation(each, path.offset) > 0.5))
        screen(unpinned(this.placed(path, poorer, offset)));
    }
  }

  /** The likeliest offsets for a path in a scene that lacks it, from the looks in which the path is present. */
  private placesFor(path: Path, poorer: Hypothesis, wanted: number): Offset[] {
    const { rows, looks, few } = this.evidence;
    const own = looks.filter((look) => isIn(path, look));
    const isLasting = own.length === looks.length;
    const some = isLasting ? few : spreadOver(own, few.length);
    const lacking = some.filter((look) => !hasAmplitudes(poorer, look));
    solveAmplitudes(rows, poorer, lacking);
    return candidatesOf(rows, poorer, some, wanted, isLasting);
  }

  /** The scene with a plane wave at this offset, which comes and goes as the path did. */
  private placed({ id, stages, odometer, hasChanged }: Path, poorer: Hypothesis, offset: Offset): Hypothesis {
    const richer = copyOf(poorer);
    richer.paths.push({
      ...planePath(this.evidence.rows, id, offset, 0),
      ...{ odometer, driftScale: 0, hasChanged },
      stages: stages.map(({ from, process }) => ({ from, ...(process && { process: openProcess(process.power) }) })),
    });
    return richer;
  }

  /** The present paths that are not the reference in any look. */
  private movable(hypothesis: Hypothesis): FittedPath[] {
    const references = new Set(
      this.evidence.looks.map(({ at }) => hypothesis.paths.find((path) => stageAt(path, at)?.process)),
    );
    return presentIn(hypothesis).filter((path) => !references.has(path));
  }

  private distinct(all: readonly Scored[], most: number): Scored[] {
    const kept: Scored[] = [];
    for (const each of ranked(all))
      if (
        kept.length < most &&
        !kept.some((other) => matchOf(this.evidence.rows.space, each.hypothesis, other.hypothesis).isSame)
      )
        kept.push(each);
    return kept;
  }
}

const ranked = (all: readonly Scored[]): Scored[] => all.toSorted((a, b) => a.score - b.score);

/** The gains hold the pattern of any steady path that a scene lacks. This hands it back, for the paths to take up. */
function unpinned(hypothesis: Hypothesis): Hypothesis {
  const { portVariances, paths, noise, ports } = hypothesis;
  const { usual } = expectedOf(PORT_TERMS.gain);
  if (portVariances[PORT_TERMS.gain] < 2 * usual) return hypothesis;
  noise.variance += portVariances[PORT_TERMS.gain] / 4;
  portVariances[PORT_TERMS.gain] = usual;
  ports.fill(0);
  for (const path of paths) for (const stage of path.stages) stage.process &&= openProcess(stage.process.power);
  return hypothesis;
}

export function without(hypothesis: Hypothesis, { id }: Path): Hypothesis {
  const poorer = copyOf(hypothesis);
  const [dropped] = poorer.paths.splice(
    poorer.paths.findIndex((path) => path.id === id),
    1,
  );
  // What it explained is now noise, until the fit has found what else can take it up.
  const { mean, isRing, arc } = dropped.stages.at(-1)!.process!;
  poorer.noise.variance += varyingPowerOf(dropped) / 2 / (1 + poorer.noise.knee ** 2);
  if (!isRing || arc) poorer.portVariances[0] += (mean[0] ** 2 + mean[1] ** 2) / 2;
  return poorer;
}

/** Paths that were found afresh take the ids of the old ones that they match. */
function inherit({ rows }: Evidence, fresh: Hypothesis, old: Hypothesis): void {
  if (fresh.paths[0].id === old.paths[0].id) return;
  const { partners, sign } = matchOf(rows.space, fresh, old);
  const kept = new Set(fresh.paths.map(({ id }) => id).filter((id) => old.paths.some((path) => path.id === id)));
  for (const [path, partner] of partners)
    if (!kept.has(path.id) && !kept.has(partner.id))
      Object.assign(path, {
        id: partner.id,
        hasChanged: partner.hasChanged,
        odometer: partner.odometer,
        driftScale: sign * partner.driftScale,
      });
}
