// One sweep under a site model: only the paths' amplitudes are unknown.
import type { Sweep } from '@fringewatch/field';
import { residualDbOf } from '../diagnostics/doubts.ts';
import { fittedDbmOf, rejectedPorts } from '../diagnostics/ports.ts';
import { type OffsetUnits, offsetUnitsOf } from '../diagnostics/scene.ts';
import { NEPERS_PER_DB, type Samples } from '../model/samples.ts';
import { ownKernelOptimiser, kernelOptimiser } from '../optimise/kernel-optimiser.ts';
import type { Optimiser } from '../optimise/optimiser.ts';
import type { PreparedSetup } from '../prepared.ts';
import { type AmplitudeStarts, amplitudeStarts, swapsOf } from './amplitude-starts.ts';
import {
  CLEAR_OF_NOISE,
  FAR_START_CUTOFF,
  LEAST_POWER,
  MOST_WILD_SHARE,
  PATCH_SHARE,
  WILD_SQUARE,
  WINDOW_CUTOFF_VARIANCES,
} from './constants.ts';
import { costOf, costOfHeld, type LevelMemory, remember, sizesOf } from './level-memory.ts';
import { varianceOf, weigh } from './noise-model.ts';
import { aboveScatter } from './scatter.ts';
import type { SiteModel } from './site-model.ts';
import { SiteParameters, siteProblem, siteSamples } from './site-problem.ts';

export interface PathInSweep {
  /** From this sweep alone. */
  powerMw: number;
  /** What noise and scatter alone would give it. */
  noiseMw: number;
  /** With what the past adds. */
  powerDbm: number;
  sigmaPowerDb: number;
  /** In cycles, from the first path's. */
  phase: number;
}

export interface SweepEstimate {
  /** In the model's order. */
  paths: PathInSweep[];
  /** The residual's variance over the usual one, and its degrees of freedom. */
  misfit: number;
  dof: number;
  residualDb: number;
  /** The sweep's mean power. */
  scaleDbm: number;
  delaySeconds: number;
  /** Ports that disagree with the rest, while these agree. */
  rejected: number[];
  fittedDbm: number[];
}

/** Of a port's reading about its fit. */
export function readingSigmaDb(
  { noise, pivotDbm }: SiteModel,
  { scaleDbm, fittedDbm }: SweepEstimate,
  port: number,
): number {
  const floor = varianceOf(noise, NEPERS_PER_DB * (scaleDbm - pivotDbm)) - noise.reading;
  return residualDbOf({ variance: noise.reading + floor * 10 ** ((scaleDbm - fittedDbm[port]) / 10) });
}

const STOP = { steps: 10, tolerance: 0.005 };
/** Sigmas of χ². A fit that is no worse, and like the past, is taken without trying other starts. */
const PLAUSIBLE_SIGMAS = 1.5;
const PLAUSIBLE_COST_PER_PATH = 4;
const PAST_WEIGHT = 4;

export class SweepFit {
  private open?: { optimiser: Optimiser; parameters: SiteParameters; refine: ReturnType<Optimiser['bySweep']> };
  private readonly starts: AmplitudeStarts;
  /** Known once a sweep has been fitted. */
  units!: OffsetUnits;

  constructor(
    private readonly setup: PreparedSetup,
    readonly model: SiteModel,
  ) {
    this.starts = amplitudeStarts(model.paths.map(({ power }) => power));
  }

  /** The sweep must be calibrated and hold a reading. It is taken into the memory. */
  fit(sweep: Sweep, memory: LevelMemory): SweepEstimate {
    const { model } = this;
    const count = model.paths.length;
    const samples = siteSamples(this.setup, [sweep], model.pivotDbm);
    const { optimiser, parameters, refine } = this.load(samples);
    const [level] = samples.levels;
    const variance = varianceOf(model.noise, level);
    const own = optimiser.parameters.subarray(optimiser.layout.sharedSize);
    const amplitudes = optimiser.parameters.subarray(parameters.amplitudeAt(0, 0), parameters.amplitudeAt(count, 0));
    const unknowns = 2 * count - 1 + optimiser.geometry.frequencies - 1;
    const dof = Math.max(1, samples.exact.length - unknowns);

    weigh(optimiser, model.noise, samples.measured);
    optimiser.expectNoise(1, Math.max(WINDOW_CUTOFF_VARIANCES, FAR_START_CUTOFF / variance));
    // What the model gets wrong lasts for many sweeps, so it must not outvote steady levels, nor tell two strong paths apart.
    const weight = !model.isFading || this.starts.leading.length === 2 ? PAST_WEIGHT : 1;
    const unlikenessOf = (parts: Float64Array): number => weight * costOf(memory, parts, level, (2 * variance) / dof);
    const priorOf = (parts: Float64Array): number =>
      unlikenessOf(parts) + weight * costOfHeld(model.paths, parts, (2 * variance) / dof);
    let best = { cost: Infinity, prior: Infinity, isPlausible: false, own: own.slice() };
    const swaps = (): Float64Array[] => swapsOf(best.own.slice(own.length - optimiser.layout.sizes.pathSweep * count));
    for (const starts of [
      () => [memory.amplitudes],
      () => [...swaps(), ...this.starts.leading],
      () => this.starts.turned,
      swaps,
    ]) {
      for (const start of starts()) {
        own.fill(0);
        amplitudes.set(start);
        const loss = refine(0, { ...STOP, rivalLoss: best.cost });
        const prior = priorOf(amplitudes);
        if (!(loss + prior < best.cost)) continue;
        const isPlausible =
          loss < dof + PLAUSIBLE_SIGMAS * Math.sqrt(2 * dof) &&
          unlikenessOf(amplitudes) < weight * PLAUSIBLE_COST_PER_PATH * count;
        best = { cost: loss + prior, prior, isPlausible, own: own.slice() };
      }
      // Two paths read the same either way round, so a fit that looks right may yet be the less likely of the two.
      const isSwapLikelier = weight > 1 && swaps().some((swap) => priorOf(swap) < best.prior);
      if ((best.isPlausible && !isSwapLikelier) || count === 1) break;
    }
    own.set(best.own);
    optimiser.expectNoise(1);
    refine(0, { ...STOP, steps: 0 });
    weigh(optimiser, model.noise, optimiser.fitted);
    refine(0, STOP);

    const { squares } = optimiser;
    const wild = samples.exact.filter((at) => squares[at] > WILD_SQUARE);
    const outliers = wild.length <= Math.max(1, MOST_WILD_SHARE * samples.exact.length) ? wild : [];
    const sum = samples.exact.reduce((total, at) => total + (outliers.includes(at) ? 0 : squares[at]), 0);
    const misfit = sum / Math.max(1, dof - outliers.length);
    const estimate = {
      misfit,
      dof,
      residualDb: residualDbOf({ variance: misfit * variance }),
      scaleDbm: samples.scalesDbm[0],
      delaySeconds: samples.timing?.meanDelaysSeconds[0] ?? 0,
      rejected: rejectedPorts(optimiser, outliers),
      fittedDbm: fittedDbmOf(optimiser, 0),
      paths: this.pathsOf(optimiser, parameters, memory, misfit),
    };
    if (samples.timing) optimiser.close();
    return estimate;
  }

  private pathsOf(
    optimiser: Optimiser,
    parameters: SiteParameters,
    memory: LevelMemory,
    misfit: number,
  ): PathInSweep[] {
    const { paths } = this.model;
    const { levels, scalesDbm } = optimiser.samples;
    const first = parameters.amplitudeAt(0, 0);
    const amplitudes = optimiser.parameters.slice(first, first + 2 * paths.length);
    if (amplitudes[0] < 0) amplitudes.forEach((part, at) => (amplitudes[at] = -part));
    const posterior = optimiser.posterior(paths.length);
    const sizes = sizesOf(amplitudes);
    const along = paths.map((_, path) =>
      [0, 1].map(
        (part) =>
          [first + 2 * path + part, sizes[path] > 0 ? amplitudes[2 * path + part] / sizes[path] : 1 - part] as const,
      ),
    );
    const radial = posterior.covariance(along).map((row, path) => Math.max(1, misfit / 2) * row[path] + 1e-20);
    // The variance across an amplitude is mostly that of the first path's phase, so the one along it stands for both.
    const noises = radial.map((variance) => 2 * variance);
    const steadied = remember(memory, amplitudes, levels[0], radial);
    const unitMw = 10 ** (scalesDbm[0] / 10);
    const ofScatter = PATCH_SHARE * (aboveScatter(optimiser.geometry, this.model.scatter) - LEAST_POWER);
    return paths.map(({ power }, path) => {
      // One sweep says nothing of a path that is under its noise, unless the path has suddenly grown.
      const isHidden =
        path > 0 && power < CLEAR_OF_NOISE * noises[path] && sizes[path] ** 2 < CLEAR_OF_NOISE ** 2 * noises[path];
      const size = Math.max(isHidden ? Math.sqrt(power) : steadied.sizes[path], 1e-6);
      return {
        powerMw: unitMw * sizes[path] ** 2,
        noiseMw: unitMw * (noises[path] + ofScatter),
        powerDbm: scalesDbm[0] + Math.log(size) / NEPERS_PER_DB,
        sigmaPowerDb: Math.sqrt(isHidden ? radial[path] : steadied.variances[path]) / size / NEPERS_PER_DB,
        phase: Math.atan2(amplitudes[2 * path + 1], amplitudes[2 * path]) / (2 * Math.PI),
      };
    });
  }

  /** The steering vectors are kept from sweep to sweep, unless the readings' times are part of them. */
  private load(samples: Samples): NonNullable<SweepFit['open']> {
    if (this.open && !samples.timing) {
      this.open.optimiser.replaceSamples(samples);
      return this.open;
    }
    const { setup, model } = this;
    const problem = siteProblem(setup, samples, model.paths.length, model.orientation, model.displacements);
    const optimiser = (samples.timing ? kernelOptimiser : ownKernelOptimiser)(problem);
    const parameters = new SiteParameters(optimiser);
    for (const { name, scope } of problem.terms) if (scope === 'path') optimiser.setState(name, 'held');
    parameters.writeArray(model.array, () => false);
    model.paths.forEach((path, index) => parameters.writePath(index, path));
    this.units = offsetUnitsOf(parameters.space, setup.wavelengthM);
    return (this.open = { optimiser, parameters, refine: optimiser.bySweep(model.paths.length) });
  }
}
