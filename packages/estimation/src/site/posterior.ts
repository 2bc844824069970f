// Fits a hypothesis to some looks, and gives its evidence by Laplace's approximation.
// Every unknown has a prior whose width is learnt between the steps, so a term that the site lacks shrinks to nothing.
import { costOfPriors, stepped } from './amplitudes.ts';
import {
  CALIBRATED_SHARE,
  FLOOR_SIGMA,
  MEAN_SIGMA,
  MOST_SIGMAS,
  MOST_TOTAL_POWER,
  SETTLED_SCORE,
  SIGNATURE_SIGMA,
  TREND_SIGMA,
} from './constants.ts';
import { driftOf, Forward } from './forward.ts';
import {
  amplitudesIn,
  copyOf,
  type Expected,
  expectedOf,
  type Hypothesis,
  isCalibrated,
  storeAmplitudes,
} from './hypothesis.ts';
import { PORT_TERMS, type Process, stageAt } from './model.ts';
import { NormalEquations, type Vector } from './normal-equations.ts';
import { priorCost } from './process.ts';
import type { Look, Rows } from './rows.ts';
import { costOfVariance, learnFromLooks, learnVariance, type LookFit } from './variances.ts';

/** What is fitted beside the amplitudes. */
export interface Freedom {
  /**
   * With `all`, the whole array is fitted. With `gains`, the ports' other terms and the signatures stay fixed. With
   * `none`, the whole array and the noise stay fixed.
   */
  array: 'none' | 'gains' | 'all';
  /** The ids of the only paths whose offsets and processes are free. */
  only?: readonly number[];
}

/** A shared unknown: one number of a list in the hypothesis, with its Gaussian prior. */
interface Shared {
  of: (hypothesis: Hypothesis) => Record<string | number, unknown> | number[];
  key: string | number;
  sigma: number;
  mean?: number;
}

const valueOf = ({ of, key }: Shared, hypothesis: Hypothesis): number => (of(hypothesis) as number[])[key as number];

export class Posterior {
  /** −2 ln of the evidence, as of the last linearisation. Scores can be compared only for the same looks and freedom. */
  score = Infinity;
  /** Its last step changed next to nothing. */
  isSettled = false;
  /** Multiplications so far. */
  work = 0;
  readonly equations: NormalEquations;
  /** Per look, as of the last linearisation. */
  fits: LookFit[] = [];
  /** Per path: where its offset's unknowns start among the shared ones, followed by its `driftScale`; −1 if it is fixed. */
  readonly offsetAt: number[];
  /** By path and stage: where the process's mean starts among the shared unknowns, or −1 if it is fixed. */
  readonly meanAt: number[][];
  private readonly shared: Shared[] = [];
  /** The number of shared unknowns on which the readings depend. They come first. */
  private readonly ofReadings: number;
  private readonly drifts: boolean[];
  private readonly perPort: number;
  private amplitudes: Float64Array[];
  private cost = Infinity;
  private readonly byPort: Float64Array;
  private readonly byShared: Float64Array;

  /** Every look must have its amplitudes. The hypothesis is changed in place, and may be replaced. */
  constructor(
    readonly rows: Rows,
    readonly looks: readonly Look[],
    public hypothesis: Hypothesis,
    private readonly freedom: Freedom,
  ) {
    const { paths } = hypothesis;
    const { shared } = this;
    const seen = paths.map((path) => new Set(looks.map(({ at }) => stageAt(path, at))));
    const isFree = paths.map(
      ({ id }, index) => (freedom.only?.includes(id) ?? true) && [...seen[index]].some((stage) => stage?.process),
    );
    if (freedom.array !== 'none') {
      rows.trends.forEach((_, key) => shared.push({ of: ({ trend }) => trend, key, sigma: TREND_SIGMA }));
      if (rows.setup.model.floor) shared.push({ of: (each) => each as never, key: 'floor', sigma: FLOOR_SIGMA });
    }
    this.drifts = paths.map((path) => looks.some((look) => driftOf(path, look)));
    this.offsetAt = paths.map((_, index) => {
      if (index === 0 || !isFree[index]) return -1;
      const first = shared.length;
      rows.axes.forEach(({ sigma }, key) => shared.push({ of: (each) => each.paths[index].offset, key, sigma }));
      if (this.drifts[index])
        shared.push({ of: (each) => each.paths[index] as never, key: 'driftScale', sigma: 1, mean: 1 });
      return first;
    });
    this.ofReadings = shared.length;
    this.meanAt = paths.map(({ stages }, index) =>
      stages.map(({ process }, stage) => {
        if (!process || index === 0 || !isFree[index] || !seen[index].has(stages[stage])) return -1;
        const of = (each: Hypothesis): number[] => each.paths[index].stages[stage].process!.mean;
        return shared.push({ of, key: 0, sigma: MEAN_SIGMA }, { of, key: 1, sigma: MEAN_SIGMA }) - 2;
      }),
    );
    this.perPort = { none: 0, gains: 1, all: rows.termsPerPort + 2 * paths.length }[freedom.array];
    this.byPort = new Float64Array(rows.termsPerPort + 2 * paths.length);
    this.byShared = new Float64Array(Math.max(2, this.ofReadings));
    this.amplitudes = looks.map((look) => amplitudesIn(hypothesis, look)!);
    // What all ports share belongs to the amplitudes. Left free, it would shrink those towards their priors without end.
    const centred = Array.from({ length: this.perPort }, (_, term) => term).filter((term) => term !== PORT_TERMS.slope);
    const sweeps = this.amplitudes.map(({ length }) => length);
    this.equations = new NormalEquations({
      sweeps,
      ports: rows.ports,
      perPort: this.perPort,
      shared: shared.length,
      centred,
    });
  }

  /** Steps until the score settles, or until it can't hope to do better than `rival`. The best step's result is kept. */
  refine(mostSteps: number, rival = Infinity): this {
    this.linearise();
    let best = { score: this.score, hypothesis: this.hypothesis, amplitudes: this.amplitudes, fits: this.fits };
    for (let count = 0; count < mostSteps; count++) {
      const before = this.score;
      if (!this.descend()) {
        if (count > 0) break;
        this.move(new Float64Array(this.equations.size), 0);
      }
      this.learnWidths();
      this.linearise();
      if (this.score < best.score)
        best = { score: this.score, hypothesis: this.hypothesis, amplitudes: this.amplitudes, fits: this.fits };
      const gain = before - this.score;
      this.isSettled = Math.abs(gain) < SETTLED_SCORE + this.looks.length / 50;
      if (this.isSettled || (count > 0 && best.score - 4 * Math.abs(gain) > rival)) break;
    }
    Object.assign(this, best);
    this.looks.forEach((look, at) =>
      storeAmplitudes(this.hypothesis, look, this.fits[at].present, this.amplitudes[at]),
    );
    return this;
  }

  /** Returns whether it found a lower cost. */
  private descend(): boolean {
    const { hypothesis, amplitudes, cost, equations } = this;
    const stepNow = (): Vector => equations.step(equations.unknowns.centred.map((term) => this.sumOverPorts(term)));
    const step = stepNow();
    const isLower = (reached: number): boolean => reached < cost + SETTLED_SCORE / 2;
    if (isLower(this.move(step, 1))) return true;
    // A steady path trades against the gains along a narrow, curved valley. A full step leaves it, and the next comes back.
    this.linearise();
    if (isLower(this.move(stepNow(), 1))) return true;
    for (const scale of [0.3, 0.08]) {
      [this.hypothesis, this.amplitudes] = [hypothesis, amplitudes];
      if (isLower(this.move(step, scale))) return true;
    }
    [this.hypothesis, this.amplitudes] = [hypothesis, amplitudes];
    this.linearise();
    return false;
  }

  /** Adds `change` to one of a port's unknowns, and returns its value. Terms are in the order of `Forward.fillByPort`. */
  private portValue(hypothesis: Hypothesis, port: number, term: number, change = 0): number {
    const { termsPerPort } = this.rows;
    if (term < termsPerPort) return (hypothesis.ports[port * termsPerPort + term] += change);
    const part = term - termsPerPort;
    return (hypothesis.paths[part >> 1].signature[2 * port + (part & 1)] += change);
  }

  private sumOverPorts(term: number): number {
    let sum = 0;
    for (let port = 0; port < this.rows.ports; port++) sum += this.portValue(this.hypothesis, port, term);
    return sum;
  }

  /** The list that holds the learnt variance of a port's unknown, its place there, and its usual value. */
  private varianceOf(hypothesis: Hypothesis, term: number): [list: number[], at: number, expected: Expected] {
    const part = term - this.rows.termsPerPort;
    const share = isCalibrated(hypothesis) && (term === PORT_TERMS.gain || part >= 0) ? CALIBRATED_SHARE : 1;
    const { usual, most } =
      part < 0
        ? expectedOf(term)
        : { usual: SIGNATURE_SIGMA ** 2, most: MOST_SIGMAS[part & 1 ? 'phase' : 'level'] ** 2 };
    const expected = { usual: share * usual, most };
    return part < 0
      ? [hypothesis.portVariances, term, expected]
      : [hypothesis.paths[part >> 1].signatureVariances, part & 1, expected];
  }

  private costOfParameters(hypothesis: Hypothesis): number {
    let cost = 0;
    for (const each of this.shared)
      cost += ((valueOf(each, hypothesis) - (each.mean ?? 0)) / each.sigma) ** 2 + 2 * Math.log(each.sigma);
    for (let term = 0; term < this.perPort; term++) {
      const [list, at, expected] = this.varianceOf(hypothesis, term);
      for (let port = 0; port < this.rows.ports; port++) cost += this.portValue(hypothesis, port, term) ** 2 / list[at];
      cost += this.rows.ports * Math.log(list[at]) + costOfVariance(list[at], expected);
    }
    return cost;
  }

  /** Moves all the unknowns by the scaled step, and returns the cost there. */
  private move(step: Vector, scale: number): number {
    const { rows, looks, equations } = this;
    const { starts, firstShared } = equations;
    const { paths } = this.hypothesis;
    const next = copyOf({ ...this.hypothesis, paths: paths.map((path) => ({ ...path, amplitudes: new Map() })) });
    next.paths.forEach((path, index) => (path.amplitudes = paths[index].amplitudes));
    this.shared.forEach(
      (each, at) => ((each.of(next) as number[])[each.key as number] += scale * step[firstShared + at]),
    );
    next.floor = Math.max(0, next.floor);
    for (let port = 0; port < rows.ports; port++)
      for (let term = 0; term < this.perPort; term++)
        this.portValue(next, port, term, scale * step[starts[looks.length + port] + term]);
    const forward = new Forward(rows, next);
    let cost = this.costOfParameters(next);
    const amplitudes = looks.map((look, at) => {
      const { processes, fixedCost } = forward.load(look);
      const moved = stepped(this.amplitudes[at], step.subarray(starts[at], starts[at + 1]), scale, processes);
      cost += fixedCost + forward.evaluate(moved) + costOfPriors(processes, moved);
      return moved;
    });
    [this.hypothesis, this.amplitudes] = [next, amplitudes];
    return cost;
  }

  private linearise(): void {
    const { rows, hypothesis, equations, shared, perPort } = this;
    const forward = new Forward(rows, hypothesis);
    equations.clear();
    this.cost = this.costOfParameters(hypothesis);
    this.fits = this.looks.map((look, at) => this.addLook(forward.load(look), at));
    shared.forEach((each, at) =>
      equations.addPrior(-1, at, each.sigma ** -2, (each.mean ?? 0) - valueOf(each, hypothesis)),
    );
    for (let term = 0; term < perPort; term++) {
      const [list, at] = this.varianceOf(hypothesis, term);
      for (let port = 0; port < rows.ports; port++)
        equations.addPrior(this.looks.length + port, term, 1 / list[at], -this.portValue(hypothesis, port, term));
    }
    // The transmitter's level has no scale of its own. Without this term, two large waves that cancel would seem likelier
    // than one wave.
    // A large total power costs more again, because waves seldom cancel over the whole array.
    const ofScale = this.looks.reduce((sum, { at }, index) => {
      const powers = this.fits[index].present.map((path) => stageAt(hypothesis.paths[path], at)!.process!.power);
      const total = powers.reduce((a, b) => a + b);
      return sum + Math.log(powers[0]) + 4 * Math.log(Math.max(1, total / MOST_TOTAL_POWER));
    }, 0);
    this.score = this.cost + ofScale + equations.factor();
    this.work +=
      equations.work / 4 +
      this.looks.length * rows.count * (200 + (equations.blockWidth + perPort + this.ofReadings) ** 2 / 2);
  }

  private addLook(forward: Forward, at: number): LookFit {
    const { rows, hypothesis, equations, ofReadings, offsetAt } = this;
    const { present, processes, look, residuals } = forward;
    const amplitudes = this.amplitudes[at];
    this.cost += forward.fixedCost + forward.evaluate(amplitudes);
    const byAmplitudes = new Float64Array(amplitudes.length);
    const { byPort, byShared } = this;
    byShared.fill(0);
    const radians = rows.axes.map((_, axis) => forward.radiansOf(axis));
    const free = present.filter((index) => offsetAt[index] >= 0);
    const drifts = free.map((index) => driftOf(hypothesis.paths[index], look));
    const trends = this.freedom.array === 'none' ? [] : rows.trends;
    const hasFloor = this.freedom.array !== 'none' && rows.setup.model.floor;
    for (let row = 0; row < rows.count; row++) {
      if (forward.byGain[row] === 0) continue;
      forward.fillByAmplitudes(row, byAmplitudes);
      forward.fillByPort(row, amplitudes, byPort);
      for (let term = 0; term < trends.length; term++) byShared[term] = forward.byGain[row] * trends[term][row];
      if (hasFloor) byShared[trends.length] = forward.byGain[row] / (2 * forward.powers[row]);
      for (let path = 0; path < free.length; path++) {
        const first = offsetAt[free[path]];
        const byPhase = byPort[rows.termsPerPort + 2 * free[path] + 1];
        for (let axis = 0; axis < radians.length; axis++) byShared[first + axis] = byPhase * radians[axis][row];
        const drift = drifts[path];
        if (drift) byShared[first + radians.length] = drift[0] * byShared[first] + drift[1] * byShared[first + 1];
      }
      equations.addRow(residuals[row], at, byAmplitudes, row % rows.ports, byPort, byShared, 0, ofReadings);
    }
    for (let path = 1; path < present.length; path++) {
      const own = hypothesis.paths[present[path]];
      const meanAt = this.meanAt[present[path]][own.stages.indexOf(stageAt(own, look.at)!)];
      byAmplitudes.fill(0);
      const [re, im] = [amplitudes[2 * path - 1], amplitudes[2 * path]];
      this.cost += priorCost(
        processes[path],
        amplitudes[0],
        re,
        im,
        (residual, byReference, byRe, byIm, byMeanRe, byMeanIm) => {
          byAmplitudes[0] = byReference;
          byAmplitudes[2 * path - 1] = byRe;
          byAmplitudes[2 * path] = byIm;
          byShared[0] = byMeanRe;
          byShared[1] = byMeanIm;
          equations.addRow(residual, at, byAmplitudes, -1, byPort, byShared, meanAt, meanAt < 0 ? 0 : 2);
        },
      );
    }
    // The reference's amplitude has no prior. This only keeps a look without readings from making the matrix singular.
    equations.addPrior(at, 0, 0.01, 0);
    return { present, wildness: forward.wildness };
  }

  private learnWidths(): void {
    const { rows, looks, hypothesis, equations, freedom, perPort } = this;
    const variances = Array.from({ length: perPort > 0 ? rows.ports : 0 }, (_, port) => equations.portVariances(port));
    let fitted = this.ofReadings;
    for (let term = 0; term < perPort; term++) {
      const [list, at, expected] = this.varianceOf(hypothesis, term);
      const values = variances.map((_, port) => this.portValue(hypothesis, port, term));
      const learnt = learnVariance(
        values,
        variances.map((each) => each[term]),
        list[at],
        expected,
      );
      list[at] = learnt.variance;
      fitted += learnt.freedom;
    }
    const free = new Set<Process>();
    hypothesis.paths.forEach(({ id, stages }) => {
      if (freedom.only?.includes(id) ?? true) for (const { process } of stages) if (process) free.add(process);
    });
    learnFromLooks(
      new Forward(rows, hypothesis),
      looks,
      this.amplitudes,
      free,
      freedom.array === 'none' ? undefined : fitted,
    );
  }
}
