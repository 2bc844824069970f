// Which paths a site has had all along. The moves are to add a path, drop one, mirror one, and put one somewhere else.
import { negated, type Offset } from '../model/offsets.ts';
import { candidatesOf, scenesOf } from './candidates.ts';
import { ADDITION_COST, BEAM_WIDTH, PEAKS_TRIED, RIVAL_GAP, SCREEN } from './constants.ts';
import { type Evidence, leadOf, type Scored } from './evidence.ts';
import { copyOf, type FittedPath, flattened, type Hypothesis, planePath, planeScene } from './hypothesis.ts';
import { matchOf } from './likeness.ts';
import { isPresent, openProcess, type Path, powerOf, stageAt } from './model.ts';

/** The prior of a new path, wide enough for the readings to decide. */
const NEW_POWER = 0.05;
const GAINS = { array: 'gains' } as const;

export function withPath(evidence: Evidence, hypothesis: Hypothesis, offset: Offset, from = 0): Hypothesis {
  const richer = copyOf(hypothesis);
  richer.paths.push(planePath(evidence.rows, evidence.nextId++, offset, NEW_POWER, from));
  return richer;
}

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
    const isBright = (richer: Scored): boolean =>
      evidence.outshinesScatter(richer.hypothesis, richer.hypothesis.paths.at(-1)!);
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
    return faint.score < bare.score - ADDITION_COST / 2 && isBright(faint) ? faint.hypothesis : undefined;
  }

  /** Drops the paths that don't pay for themselves. Unless it `triesAll`, it stops at the weakest that does. */
  pruned(start: Scored, triesAll: boolean): Scored {
    let [best, isFirst] = [start, true];
    for (const path of this.movable(best.hypothesis).sort((a, b) => powerOf(a) - powerOf(b))) {
      if (this.evidence.isExhausted) break;
      if (this.evidence.isPlain(best.hypothesis, path) && !(triesAll && isFirst)) continue;
      isFirst = false;
      const poorer = this.score(without(best.hypothesis, path), { ...best, score: best.score + ADDITION_COST });
      if (!this.evidence.pays(best, poorer, path)) [best, isFirst] = [poorer, true];
      else if (!triesAll) break;
    }
    return best;
  }

  /** Looks for other scenes altogether, as plane waves on a few looks, and scores the best of them in full. */
  reconsidered(incumbent: Scored): Scored {
    const { evidence } = this;
    const { rows, few } = evidence;
    const own = evidence.screen(flattened(rows, incumbent.hypothesis), few, GAINS);
    const pool = [own];
    const screen = (hypothesis: Hypothesis, rival = ranked(pool)[0]): Scored => {
      pool.push(evidence.screen(hypothesis, few, GAINS, rival.score + SCREEN.margin));
      return pool[pool.length - 1];
    };
    const hasHistory = incumbent.hypothesis.paths.some(({ stages }) => stages.length > 1 || stages[0].from > few[0].at);
    if (!hasHistory) this.startOver(incumbent.hypothesis, screen);
    for (let round = 0, last: Scored | undefined; round < 2 && last !== ranked(pool)[0]; round++)
      this.rearrange((last = ranked(pool)[0]).hypothesis, screen);

    let best = incumbent;
    const finalists = this.distinct(pool, SCREEN.finalists + 1).filter(
      ({ score }) => score < ranked(pool)[0].score + SCREEN.margin,
    );
    for (const { hypothesis } of finalists) {
      if (evidence.isExhausted || matchOf(rows.space, hypothesis, incumbent.hypothesis).isSame) continue;
      const scored = this.score(copyOf(hypothesis), best);
      const extra = presentIn(scored.hypothesis).length - presentIn(best.hypothesis).length;
      if (leadOf(scored, best) > extra * ADDITION_COST) best = scored;
    }
    if (best !== incumbent) inherit(evidence, best.hypothesis, incumbent.hypothesis);
    return best;
  }

  /** Builds scenes up from one path, keeping the best few of each count, and also tries what the last look gives alone. */
  private startOver({ noise }: Hypothesis, screen: (hypothesis: Hypothesis, rival?: Scored) => Scored): void {
    const { evidence } = this;
    const { rows, few, mostPaths } = evidence;
    const sceneOf = (offsets: Offset[]): Hypothesis =>
      planeScene(
        rows,
        offsets.map((offset, at) => planePath(rows, evidence.nextId++, offset, at === 0 ? 1 : NEW_POWER * 2)),
        { ...noise, variance: Math.max(noise.variance, 0.02 / (1 + noise.knee ** 2)) },
      );
    for (const offsets of scenesOf(rows, few[few.length - 1], mostPaths)) screen(sceneOf(offsets));
    const none = { hypothesis: sceneOf([]), score: Infinity };
    let beam = [screen(sceneOf([rows.space.zero()]), none)];
    for (let count = 2; count <= mostPaths && !evidence.isExhausted; count++) {
      const next = beam.flatMap((parent) =>
        candidatesOf(rows, parent.hypothesis, few, PEAKS_TRIED, true).map((offset) =>
          screen(withPath(evidence, parent.hypothesis, offset), beam[0]),
        ),
      );
      const kept = this.distinct(next, BEAM_WIDTH);
      // Two paths that hide in the gains may pay only together.
      if (kept.length === 0 || leadOf(kept[0], beam[0]) < (count > 2 ? ADDITION_COST / 2 : -SCREEN.margin)) break;
      beam = kept.filter(({ score }) => score < kept[0].score + 4 * SCREEN.margin);
    }
  }

  /** Tries each path on the other side of the reference, without it, and somewhere else. */
  private rearrange(hypothesis: Hypothesis, screen: (hypothesis: Hypothesis) => Scored): void {
    const { evidence } = this;
    const { rows, few } = evidence;
    const movable = this.movable(hypothesis);
    for (const path of movable) {
      if (evidence.isExhausted) return;
      const poorer = screen(without(hypothesis, path)).hypothesis;
      const others = movable.length > 1 ? [negated(path.offset), ...candidatesOf(rows, poorer, few, 2, true)] : [];
      for (const offset of others.filter((each) => rows.space.separation(each, path.offset) > 0.5)) {
        const moved = copyOf(poorer);
        const stages = path.stages.map(({ from, process }) => ({
          from,
          ...(process && { process: openProcess(process.power) }),
        }));
        moved.paths.push({ ...planePath(rows, path.id, offset, 0), stages, odometer: path.odometer, driftScale: 0 });
        screen(moved);
      }
    }
  }

  /** The present paths that are nowhere the reference. */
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

function without(hypothesis: Hypothesis, { id }: Path): Hypothesis {
  const poorer = copyOf(hypothesis);
  const [dropped] = poorer.paths.splice(
    poorer.paths.findIndex((path) => path.id === id),
    1,
  );
  // What it explained is now noise, until the fit has found what else can take it up.
  const { mean, variance, isRing, power, arc } = dropped.stages.at(-1)!.process!;
  poorer.noise.variance += (isRing ? power * (arc ?? 1) : Math.min(power, variance)) / 2 / (1 + poorer.noise.knee ** 2);
  if (!isRing || arc) poorer.portVariances[0] += (mean[0] ** 2 + mean[1] ** 2) / 2;
  return poorer;
}

/** Paths that were found afresh take the ids of the old ones that they match. */
function inherit({ rows }: Evidence, fresh: Hypothesis, old: Hypothesis): void {
  if (fresh.paths[0].id === old.paths[0].id) return;
  const { partners, sign } = matchOf(rows.space, fresh, old);
  for (const [path, partner] of partners)
    Object.assign(path, { id: partner.id, odometer: partner.odometer, driftScale: sign * partner.driftScale });
}
