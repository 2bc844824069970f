// Greedy search for a window's best hypothesis: paths by matching pursuit, and each term when the evidence pays for it.
import type { Term } from '../../model/term.ts';
import { scannerOf } from '../../search/scan.ts';
import {
  BACKGROUND_PEAK,
  BEAM_RADIANS,
  SCANT_READINGS,
  SHORT_WINDOW,
  CONFIRMED_FROM,
  RIVAL_GAP,
  SCATTER_MARGIN,
  POLISHED_FROM,
  LAPLACE_ERROR,
  DOUBTFUL_VARIANCE_LEFT,
  ADDITION_COST,
  STEADY_SPARE_SHARE,
  DOUBTFUL_ADDITIONS,
  MAY_LEAD,
  MOST_PORT_UNKNOWNS,
  MOST_ROUNDS,
  HIDING_SIDELOBE,
  LONGEST_GROWTH,
  PEAKS_TRIED,
  SAME_PATH_RADIANS,
  RESOLVED_RADIANS,
  VISIBLE_SHARE,
} from '../constants.ts';
import { additionsTo } from './additions.ts';
import {
  areLocked,
  flipped,
  type Hypothesis,
  isFixed,
  isSameScene,
  isSteady,
  lowest,
  merged,
  offsetsOf,
  type PathStart,
  powerOf,
  referredToStrongest,
  type WindowPath,
  withAmplitudes,
} from './hypothesis.ts';
import { orientationsOf } from './orientations.ts';
import { ALL, COARSE, type Freed, NONE, type WindowFit } from './window-fit.ts';

export const laplaceErrorOf = ({ scope }: Term): number => LAPLACE_ERROR[scope === 'port' ? 'portTerm' : 'otherTerm'];

export class WindowSearch {
  constructor(
    readonly fit: WindowFit,
    private readonly freed: Freed,
    private readonly triesTerms = true,
  ) {}

  /** From paths whose amplitudes are unknown. */
  start(paths: readonly PathStart[], rest: Pick<Hypothesis, 'array' | 'orientation'>): Hypothesis {
    const level = (path: number): Float64Array =>
      new Float64Array(2 * this.fit.sweeps).map((_, at) => (at & 1 ? 0 : path === 0 ? 1 : 0.2));
    const blank = {
      ...rest,
      paths: paths.map((path, at) => withAmplitudes(path, level(at))),
      variance: 1,
      fittedShare: 0,
      score: Infinity,
    };
    return this.fit.refine(this.fit.restartSweeps(blank, true), this.freed);
  }

  /** Until more starts no longer help, so that a move isn't credited with what they would have found. */
  settle(start: Hypothesis): Hypothesis {
    let best = this.fit.refine(this.fit.restartSweeps(start), this.freed);
    for (let round = 0, gain = start.score - best.score; round < MOST_ROUNDS && !(gain < ADDITION_COST); round++) {
      const next = this.fit.refine(this.fit.restartSweeps(best), this.freed);
      gain = best.score - next.score;
      if (gain > 0) best = next;
    }
    return best;
  }

  /** All the moves, until none helps. */
  run(start: Hypothesis): Hypothesis {
    // An array's faults imitate weak paths, so its terms get their turn before any such path does.
    let best = this.dropTerms(this.tidy(start));
    if (this.triesTerms) best = this.addTerms(this.withSteadyGains(this.grow(best, MAY_LEAD)));
    best = this.polish(best);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const before = best;
      best = this.withFaultsForGhost(this.prune(this.merge(this.turnSides(this.relocate(this.grow(best, 0))))));
      if (isSameScene(this.fit.space, offsetsOf(before), offsetsOf(best))) break;
      best = this.polish(this.addTerms(this.withSteadyGains(this.reoriented(best))));
    }
    return best;
  }

  isResolved({ paths, array }: Hypothesis, index: number): boolean {
    const path = paths[index];
    const least = RESOLVED_RADIANS[this.fit.keepsRanks && 'port-gain' in array ? 'behindGains' : 'plain'];
    const isBeside = (other: WindowPath): boolean =>
      other !== path && this.fit.space.separation(path.offset, other.offset) < least && areLocked(path, other);
    return !paths.some(isBeside);
  }

  /** With each path but the first on its other side. Two paths alone are their own mirror image. */
  otherSides(hypothesis: Hypothesis): Hypothesis[] {
    const { paths, orientation } = hypothesis;
    if (paths.length < (orientation ? 2 : 3)) return [];
    // A strong path on the wrong side would not have lasted through a long window.
    const isSure = (path: WindowPath): boolean =>
      !this.fit.isScant &&
      path.id !== undefined &&
      powerOf(path) > MAY_LEAD &&
      !isSteady(path) &&
      this.fit.sweeps > CONFIRMED_FROM.correlated;
    const held = paths.slice(1).every(isSure) ? hypothesis : this.fit.refine(hypothesis, NONE, 1);
    return paths.slice(1).map((path) => {
      if (isSure(path)) return { ...hypothesis, score: Infinity };
      const turned = { ...hypothesis, paths: paths.map((each) => (each === path ? flipped(path) : each)) };
      const other = this.fit.refine(this.fit.isScant ? this.fit.restartSweeps(turned) : turned, NONE);
      return { ...other, score: other.score - held.score + hypothesis.score };
    });
  }

  private tidy(hypothesis: Hypothesis): Hypothesis {
    const { fit, freed } = this;
    const settled = this.settle({ ...referredToStrongest(hypothesis, fit.space), score: hypothesis.score });
    return fit.refine(fit.reweigh(settled, freed), freed, 1);
  }

  /** Adds paths of at least this power; of any where no phase turns, since gains would then hide them. */
  private grow(start: Hypothesis, leastPower: number): Hypothesis {
    let best = start;
    for (let doubtful = 0; doubtful < DOUBTFUL_ADDITIONS;) {
      const found = additionsTo(this.fit, best).at(0);
      if (!found) break;
      const power = powerOf(found.paths[found.paths.length - 1]);
      const mayBeFault =
        power < leastPower ||
        (this.fit.optimiser.samples.exact.length < POLISHED_FROM &&
          power < Math.min(MAY_LEAD, this.fit.scatterOf(found)));
      if (mayBeFault && !isFixed(found.paths)) break;
      const next = this.fit.refine(found, this.freed);
      if (
        !(next.score < best.score) ||
        (power < MAY_LEAD && !isFixed(next.paths) && !this.isResolved(next, next.paths.length - 1))
      )
        break;
      if (this.isCancelled(best, next, powerOf(next.paths[next.paths.length - 1]))) break;
      doubtful = power > this.fit.aboveScatter(this.fit.scatterOf(next)) ? 0 : doubtful + 1;
      if (doubtful > 0 && next.variance > DOUBTFUL_VARIANCE_LEFT * best.variance) break;
      best = this.turnSides(this.tidy(next));
      if (!isFixed(best.paths))
        best = this.addTerms(this.reoriented(best), (term) => COARSE(term) && term.scope !== 'path');
    }
    return best;
  }

  /** On a few ports, a path that takes far less from the residual than its power would: the others all but cancel it. */
  private isCancelled(without: Hypothesis, richer: Hypothesis, power: number): boolean {
    const { fit } = this;
    const removed = fit.varianceOf(without) - fit.varianceOf(richer);
    return fit.isScant && !isFixed(richer.paths) && removed < (VISIBLE_SHARE * power) / 2;
  }

  /** Tries slopes and positions, and fits everything together. */
  private polish(start: Hypothesis): Hypothesis {
    const { fit, freed } = this;
    if (fit.optimiser.samples.exact.length < POLISHED_FROM) return start;
    const isPolished = (hypothesis: Hypothesis): boolean =>
      fit.parameters.arrayTerms.some((term) => !freed(term) && term.name in hypothesis.array);
    let best = isPolished(start) ? fit.refine(start, ALL, 1) : start;
    for (const term of this.absentTerms(best).filter((each) => !freed(each)))
      if (this.absentTerms(best).includes(term)) best = this.bestWith([term], best, ALL);
    return isPolished(best) ? fit.refine(fit.reweigh(best, freed), freed, 1) : best;
  }

  /** Coupling that was fitted while paths were missing may have taken the wrong mirror image. */
  private reoriented(start: Hypothesis): Hypothesis {
    if (!start.orientation || this.fit.prior?.array.coupling) return start;
    const others = orientationsOf(this.fit.setup, start.paths).filter(({ sign }) => sign !== start.orientation?.sign);
    const tried = others.map((orientation) =>
      this.fit.refine({ ...start, orientation, array: { ...start.array, coupling: [] } }, this.freed),
    );
    const best = lowest([start, ...tried]);
    return best === start ? start : this.tidy(best);
  }

  /** Where no phase turns, enough paths imitate any gains. So the gains are tried in place of the weaker paths. */
  private withSteadyGains(start: Hypothesis): Hypothesis {
    const { fit, freed } = this;
    if (!isFixed(start.paths) || !this.absentTerms(start).some(({ name }) => name === 'port-gain')) return start;
    const { ports, frequencies } = fit.space.geometry;
    const unknowns = 1 + (start.paths.length - 1) * (2 + fit.space.planeAxes);
    const tried = start.paths.map((_, last) =>
      fit.refine(
        { ...start, paths: start.paths.slice(0, last + 1), array: { ...start.array, 'port-gain': [] } },
        freed,
        4,
      ),
    );
    const best = lowest(tried);
    return best.score < start.score || unknowns > (1 - STEADY_SPARE_SHARE) * ports * frequencies
      ? this.tidy(best)
      : start;
  }

  /** A few ports may see a wave at quite another offset nearly as they see the true one, but at levels that turn with its phase. */
  private relocate(start: Hypothesis): Hypothesis {
    const { fit, freed } = this;
    if (!fit.isScant || fit.sweeps > LONGEST_GROWTH || isFixed(start.paths)) return start;
    // The first path takes up most of a wave in one of its side lobes, so a scan shows no peak there.
    const sidelobes = scannerOf(fit.space.geometry).sidelobes(fit.space, 2 * BACKGROUND_PEAK, HIDING_SIDELOBE);
    let best = start;
    for (let index = start.paths.length - 1; index > 0; index--) {
      const path = best.paths[index];
      if (path.held || powerOf(path) < MAY_LEAD) continue;
      const without = fit.refine(fit.restartSweeps({ ...best, paths: best.paths.toSpliced(index, 1) }), NONE);
      // The gains have made the best of the old place, so others get their turn at them: all, while that is cheap.
      const others = additionsTo(fit, without, sidelobes)
        .filter((each) => fit.space.separation(offsetsOf(each).at(-1)!, path.offset) > SAME_PATH_RADIANS)
        .slice(0, fit.sweeps < SHORT_WINDOW ? undefined : PEAKS_TRIED)
        .map((each) => fit.refine(each, freed));
      const moved = others.length > 0 && lowest([...others, this.settle(lowest(others))]);
      if (moved && moved.score < best.score - ADDITION_COST) best = moved;
    }
    return best === start ? start : this.tidy(best);
  }

  /** On a few ports, a wave with no level of its own may take up the slopes or positions, which then never pay. So they get its place. */
  private withFaultsForGhost(start: Hypothesis): Hypothesis {
    const { fit } = this;
    const ghost = start.paths.findLastIndex(({ held }) => !held);
    if (!fit.isScant || ghost < 1 || isFixed(start.paths) || fit.optimiser.samples.exact.length < POLISHED_FROM)
      return start;
    const terms = this.absentTerms(start).filter(({ scope }) => scope === 'port');
    if (terms.length === 0) return start;
    const array = { ...start.array, ...Object.fromEntries(terms.map(({ name }) => [name, []])) };
    const without = fit.refine(fit.restartSweeps({ ...start, paths: start.paths.toSpliced(ghost, 1), array }), ALL, 3);
    return without.score < fit.refine(start, ALL, 1).score ? this.tidy(without) : start;
  }

  /** A few sweeps may split one fading path into a close pair, of which neither half can be dropped alone. */
  private merge(start: Hypothesis): Hypothesis {
    const { fit, freed } = this;
    if (fit.sweeps > LONGEST_GROWTH) return start;
    const { paths } = start;
    const joined = paths.flatMap((weaker, index) =>
      paths.slice(1, index).flatMap((stronger, at) => {
        const isPair = fit.space.separation(weaker.offset, stronger.offset) < BEAM_RADIANS;
        if (!isPair || isSteady(weaker) || weaker.held) return [];
        const fewer = paths.with(at + 1, merged(stronger, weaker)).toSpliced(index, 1);
        return this.settle(fit.refine({ ...start, paths: fewer }, freed));
      }),
    );
    const best = lowest([start, ...joined]);
    return best === start ? start : this.tidy(best);
  }

  private turnSides(start: Hypothesis): Hypothesis {
    const other = lowest([start, ...this.otherSides(start)]);
    const turned = other === start ? start : this.settle(other);
    return turned.score < start.score - 1 ? this.turnSides(turned) : start;
  }

  private absentTerms({ array, paths }: Hypothesis): Term[] {
    // In a pattern that never changes, slopes, positions and coupling are only gains.
    const isSeen = ({ name, scope }: Term): boolean =>
      name === 'port-gain' || (scope === 'path' && !array['port-gain']) || !isFixed(paths);
    // On a few ports, coupling would otherwise stand in for errors of position and slope, which are far likelier.
    const awaitsPorts =
      this.fit.space.geometry.ports < SCANT_READINGS && !(array['port-position'] && array['port-slope']);
    const arrayTerms = this.fit.parameters.arrayTerms.filter(
      ({ name }) => this.triesTerms && !(awaitsPorts && name === 'coupling'),
    );
    const sizeOf = ({ scope, parameters }: Term): number =>
      scope === 'port' ? parameters.length * this.fit.space.geometry.portRows : 0;
    const used = arrayTerms.reduce((sum, term) => sum + (term.name in array ? sizeOf(term) : 0), 0);
    return arrayTerms.filter(
      (term) => term.optional && !(term.name in array) && isSeen(term) && used + sizeOf(term) <= MOST_PORT_UNKNOWNS,
    );
  }

  private addTerms(start: Hypothesis, among = COARSE): Hypothesis {
    const best = this.bestWith(this.absentTerms(start).filter(among), start, this.freed);
    return best === start ? start : this.addTerms(this.tidy(best), among);
  }

  /** With the one of these terms that pays best, or as it is. */
  private bestWith(terms: readonly Term[], start: Hypothesis, freed: Freed): Hypothesis {
    const { fit } = this;
    const tried = terms.flatMap((term) => {
      const array = { ...start.array, [term.name]: [] };
      const orientations = term.name === 'coupling' ? orientationsOf(fit.setup, start.paths) : [start.orientation];
      return orientations.map((orientation) => {
        const richer = fit.refine({ ...start, array, orientation }, freed);
        return { richer, gain: this.gainOf(term, start, richer) };
      });
    });
    return tried.reduce((a, b) => (b.gain > a.gain ? b : a), { richer: start, gain: 0 }).richer;
  }

  private gainOf(term: Term, without: Hypothesis, richer: Hypothesis): number {
    const { fit } = this;
    const unknowns = fit.optimiser.layout.count(richer.paths.length, (each) => each === term);
    // Residuals that last for several sweeps let each unknown take up that many times its share of them.
    // Gains are the likeliest fault by far, and are let in on less.
    const isGain = term.name === 'port-gain';
    const lasting = (fit.sweepsPerSample(richer) - 1) * (isGain ? 1 : 2);
    return without.score - richer.score - SCATTER_MARGIN * unknowns * lasting - laplaceErrorOf(term) * fit.sweeps;
  }

  /** A term that entered on few sweeps, or for want of a path, may no longer pay. */
  private dropTerms(start: Hypothesis): Hypothesis {
    const { fit, freed } = this;
    let best = start;
    for (const term of fit.parameters.arrayTerms) {
      const { [term.name]: values, ...array } = best.array;
      if (!this.triesTerms || !values || !term.optional || term.scope === 'port' || fit.prior?.array[term.name])
        continue;
      const without = fit.refine({ ...best, array, orientation: array.coupling && best.orientation }, freed);
      if (this.gainOf(term, without, best) < 0) best = without;
    }
    return best === start ? start : this.tidy(best);
  }

  /** Drops the paths that the evidence doesn't pay for, or that don't stand out from the scatter. Weakest first. */
  private prune(start: Hypothesis): Hypothesis {
    let best = start;
    const leastPower = this.fit.aboveScatter(this.fit.scatterOf(start));
    for (let index = best.paths.length - 1; index > 0; index--) {
      const power = powerOf(best.paths[index]);
      const isDoubtful =
        power < leastPower ||
        (best.paths[index].id === undefined &&
          !this.isResolved(best, index) &&
          (!isFixed(best.paths) || 'port-gain' in best.array || this.fit.prior !== undefined));
      // A strong path that fades is beyond doubt, and the test would cost as much as any other.
      if (
        !isDoubtful &&
        !(this.fit.isScant && !best.paths[index].held) &&
        power > MAY_LEAD &&
        !isSteady(best.paths[index]) &&
        this.fit.sweeps > (best.orientation ? CONFIRMED_FROM.correlated : CONFIRMED_FROM.white)
      )
        continue;
      const without = this.fit.refine({ ...best, paths: best.paths.toSpliced(index, 1) }, this.freed);
      // More sweeps of an unchanging pattern say nothing new, so a steady path that was kept before stays in a tie.
      const margin =
        best.paths[index].id !== undefined && isSteady(best.paths[index]) && power > MAY_LEAD / 10 ? RIVAL_GAP : 0;
      const isGhost = !best.paths[index].held && this.isCancelled(without, best, power);
      if (isDoubtful || isGhost || without.score < best.score - margin) best = without;
    }
    return best === start ? start : this.tidy(best);
  }
}
