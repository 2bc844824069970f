// Matching pursuit with a beam: each count's best fits get one more wave where their residual's scan peaks.
// It starts narrow, and widens only while its best fit looks suspect.
import { strongWaves, type WaveSet } from '../model/waves.ts';
import type { Hypothesis } from '../selection/evidence.ts';
import { sidesDiffering } from '../selection/likeness.ts';
import {
  AMPLE_DOF,
  DEAREST_WAVE,
  DEEP_EFFORTS,
  type Effort,
  EFFORTS,
  LARGE_VARIANCE,
  LEAST_GAIN,
  MANY_WAVES,
  MOST_FINALISTS,
  MOST_PATCHES,
  NEAR_MISS,
  RIVAL_MARGIN,
  ROUGH,
  SAME_FIT,
  SCANT_DOF,
  SMALL_VARIANCE,
} from './constants.ts';
import type { FrameFit } from './frame-fit.ts';
import { type Move, MOVES, type MoveUse } from './moves.ts';

export class BeamSearch {
  best: Hypothesis;
  /** The best fit of each count. */
  readonly leaders: Hypothesis[];
  /** Every fit that came near the best of its time. */
  private readonly found: Hypothesis[];

  constructor(
    private readonly fitter: FrameFit,
    private readonly start: Hypothesis,
    private readonly mostWaves: number,
    private readonly moves: readonly Move[] = MOVES,
  ) {
    this.best = start;
    this.leaders = [start];
    this.found = [start];
  }

  private get exhausted(): boolean {
    return this.fitter.exhausted;
  }

  /** False when the work ran out before `leastEfforts` were through. */
  run(leastEfforts: number): boolean {
    let previousScore = Infinity;
    for (const [level, effort] of (this.fitter.isDeep ? DEEP_EFFORTS : EFFORTS).entries()) {
      this.grow(effort);
      if (this.exhausted) return level >= leastEfforts;
      if (this.settled(level, this.best.score > previousScore - 2 * LEAST_GAIN)) break;
      previousScore = this.best.score;
    }
    return true;
  }

  /** The best fit and those near enough to be its rivals, best first. */
  finalists(): Hypothesis[] {
    const near = this.found.filter(({ score }) => score <= this.best.score + RIVAL_MARGIN);
    return this.distinct(
      near.sort((a, b) => a.score - b.score),
      MOST_FINALISTS,
    );
  }

  private settled(level: number, repeated: boolean): boolean {
    const { dof, variance, outliers, waves } = this.best;
    const leavesNoRoom = dof >= SCANT_DOF && variance < SMALL_VARIANCE;
    // A deep array's wrong scenes leave large residuals, and its widest searches are too dear to spend on small ones.
    if (this.fitter.isDeep && dof >= SCANT_DOF && variance <= LARGE_VARIANCE && level > 0 && repeated) return true;
    if (dof < AMPLE_DOF && !leavesNoRoom) return level >= 2 && repeated && variance < 4 * SMALL_VARIANCE;
    if (variance > LARGE_VARIANCE) return level >= 2 && repeated;
    // Sweeps whose phases have barely turned add readings, but tell no more than one of them.
    const fewPorts = dof / this.fitter.samples.sweeps < SCANT_DOF;
    if (fewPorts) return repeated && level >= (variance > 4 * SMALL_VARIANCE ? 2 : 1);
    const strong = strongWaves(this.best).length;
    const crowded = strong >= MANY_WAVES && variance > SMALL_VARIANCE;
    if (crowded) return repeated && level >= (strong > MANY_WAVES ? 2 : 1);
    // A wrong fit patches itself up with a weak wave or two, or blames ports. A real array needs many such patches.
    const patches = waves.length - strong + (outliers.length > 1 ? 1 : 0);
    const unfinished = this.leaders[waves.length]?.score < this.best.score + NEAR_MISS / 2;
    const suspect = unfinished || (patches > 0 && patches <= MOST_PATCHES) || this.fitter.geometry.twoLines;
    return !suspect || repeated;
  }

  private grow({ width, peaks, lookahead }: Effort): void {
    const { fitter } = this;
    let beam = [this.start];
    let leader = this.start;
    while (beam[0].waves.length < this.mostWaves && !this.exhausted) {
      fitter.expectNoise(beam[0].variance);
      const wanted = beam[0] === this.start ? Math.max(peaks, width) : peaks;
      const starts = beam.flatMap((parent) => (this.exhausted ? [] : fitter.extensions(parent, wanted)));
      if (starts.length > 0) starts.push(...this.startsFrom(starts[0], 'beside-peak'));
      starts.push(...this.startsFrom(beam[0], 'one-more', width > 1 ? undefined : starts));
      const [parent] = beam;
      beam = this.bestOf(starts, width);
      if (beam.length === 0) return;

      const count = beam[0].waves.length;
      let improved = this.improve(beam[0], width > 1);
      if (improved.score < leader.score) improved = this.orCurved(parent, improved);
      const leads = improved.score < leader.score - LEAST_GAIN;
      if (leads) leader = improved;
      if (improved.waves.length === count) beam = this.distinct([improved, ...beam], width);
      else if (leads) beam = [improved];
      if (fitter.isDeep && leads && improved.variance < SMALL_VARIANCE) beam = [improved];

      const worthMore = leader.variance > LARGE_VARIANCE ? lookahead : Number(beam[0].score < leader.score + NEAR_MISS);
      if (beam[0].waves.length - leader.waves.length > worthMore) return;
    }
  }

  /** A wave that helps may only be standing in for the others' curvature. */
  private orCurved(parent: Hypothesis, child: Hypothesis): Hypothesis {
    this.fitter.expectNoise(parent.variance);
    const curved = this.bestOf(this.startsFrom(parent, 'instead', [child]), 1).at(0);
    if (!curved || curved.score > parent.score) return child;
    const improved = this.improve(curved, false);
    return improved.score < child.score ? improved : child;
  }

  /** Tries the known confusions of a fit, until none helps. */
  private improve(start: Hypothesis, thorough: boolean): Hypothesis {
    const { fitter } = this;
    let fit = start;
    for (let round = 0; round < 2 * this.mostWaves && !this.exhausted; round++) {
      // One more wave that is plainly noise isn't worth rearranging.
      if (!thorough && fit.score > this.best.score + NEAR_MISS && fit.variance < LARGE_VARIANCE) return fit;
      fitter.expectNoise(fit.variance);
      const settled = fitter.refine(fit, ROUGH);
      if (settled.score === Infinity) return fit;
      this.note(settled);
      if (settled.score < fit.score) fit = settled;

      const moves = this.startsFrom(fit, 'common');
      if (thorough) moves.push(...this.startsFrom(fit, 'rare'));
      const moved = this.bestOf(moves, 1, settled.loss);
      const dropped = this.bestOf(this.startsFrom(fit, 'simpler'), 1, settled.loss * Math.exp(DEAREST_WAVE / fit.dof));
      const [next] = [fit, ...moved, ...dropped].sort((a, b) => a.score - b.score);
      if (next.score > fit.score - LEAST_GAIN) return next;
      fit = next;
    }
    return fit;
  }

  private startsFrom(set: WaveSet, use: MoveUse, hints?: WaveSet[]): WaveSet[] {
    const starts: WaveSet[] = [];
    for (const move of this.moves) if (move.use === use) starts.push(...move.starts(set, this.fitter, hints));
    return starts;
  }

  /** Refines each start, and returns the best few that differ. */
  private bestOf(starts: WaveSet[], width: number, incumbentLoss = Infinity): Hypothesis[] {
    const fits: Hypothesis[] = [];
    const margin = Math.exp(RIVAL_MARGIN / Math.max(1, this.best.dof));
    let leastLoss = incumbentLoss;
    for (const start of starts) {
      if (this.exhausted) break;
      const rivalLoss = width === 1 ? 0 : (fits[width - 1]?.loss ?? Infinity);
      const fit = this.fitter.refine(start, ROUGH, Math.max(rivalLoss, leastLoss * margin));
      if (fit.score === Infinity) continue;
      this.note(fit);
      leastLoss = Math.min(leastLoss, fit.loss);
      const place = fits.findIndex((other) => other.score > fit.score);
      fits.splice(place < 0 ? fits.length : place, 0, fit);
    }
    return this.distinct(fits, width);
  }

  private note(fit: Hypothesis): void {
    const index = fit.waves.length - 1;
    if (!(this.leaders[index]?.score < fit.score)) this.leaders[index] = fit;
    if (fit.score < this.best.score + RIVAL_MARGIN) this.found.push(fit);
    if (fit.score < this.best.score) this.best = fit;
    this.fitter.hasCleanFit ||= this.best.variance < SMALL_VARIANCE;
  }

  private distinct(fits: Hypothesis[], most: number): Hypothesis[] {
    const kept: Hypothesis[] = [];
    for (const fit of fits) {
      if (kept.length === most) break;
      if (!kept.some((other) => sidesDiffering(this.fitter.space, other, fit, SAME_FIT)?.length === 0)) kept.push(fit);
    }
    return kept;
  }
}
