// One sweep under a site model, where only the paths' amplitudes are unknown.
import type { Sweep } from '@fringewatch/field';
import { NAMED_SHARE } from '../diagnostics/constants.ts';
import { centralFrequency } from '../model/geometry.ts';
import { NEPERS_PER_DB } from '../model/samples.ts';
import { bestAmplitudes, linearised, radialVarianceOf, refined, widePriors } from './amplitudes.ts';
import { BLIP, DISAGREEMENT, MISFIT, STRAIN } from './constants.ts';
import { Forward } from './forward.ts';
import { type Keyframe, sweepOf } from './keyframes.ts';
import { hasJumped, type LevelMemory, remember, surpriseOf } from './level-memory.ts';
import {
  isPresent,
  type LearntPath,
  PORT_TERMS,
  powerOf,
  type Process,
  scatterOf,
  signaturePowerOf,
  type SiteModel,
  usualVarianceOf,
} from './model.ts';
import { inverseOfFactor, solveSmall } from './normal-equations.ts';
import { type Look, lookOf, type Rows } from './rows.ts';
import { hasTooFewPorts, isFirstModel, isProven } from './summary.ts';

export interface PathInSweep {
  id: number;
  /** The path's power from this sweep alone, and the power that noise and scatter alone would give it. */
  powerMw: number;
  noiseMw: number;
  /** The path's power, smoothed with its past. It is absent if neither this sweep nor the past shows the path. */
  powerDbm?: number;
  sigmaPowerDb: number;
  /** The phase against the reference's, in cycles. */
  phase: number;
  /** How far this sweep alone would move it along each direction cosine, and the variance of that. */
  move?: { steps: number[]; variance: number };
}

export interface SweepEstimate {
  /** The paths of `reportedPaths`, in that order. A wide reflector is one of them, however many waves it has. */
  paths: PathInSweep[];
  /** The residual's variance over the usual one, and its degrees of freedom. */
  misfit: number;
  freedom: number;
  residualDb: number;
  /** The RMS of the readings' own distance from the fit, whatever noise was expected. */
  missDb: number;
  /** The sweep's mean power. */
  scaleDbm: number;
  delaySeconds: number;
  /** Ports that disagree with the rest, and those that were left out and neither disagree nor plainly agree. */
  rejected: number[];
  unjudged: number[];
  fittedDbm: number[];
  /** Its levels have jumped, and have not stayed there for long enough to be believed. */
  isBlip?: boolean;
}

interface SweepContext {
  memory: LevelMemory;
  odometers?: Look['odometers'];
  /** The usual variance of the residual, over the model's. */
  usualMisfit?: number;
  /** Ports that are judged against the fit, and take no part in it. */
  leftOut?: readonly number[];
  /** The sweep before, with no reading for the ports that were at fault in it. */
  before?: Keyframe;
}

/** Whether the model fits the sweep. If not, the scene has changed or the sweep is spoilt, and the frame is solved alone. */
export const fitsSweep = ({ misfit, freedom }: SweepEstimate): boolean =>
  misfit < MISFIT.ratio + MISFIT.sigmas * Math.sqrt(2 / freedom);

export const withoutPorts = ({ ports }: Rows, sweep: Sweep, some: readonly number[]): Sweep =>
  some.length === 0
    ? sweep
    : { ...sweep, powersDbm: sweep.powersDbm.map((powerDbm, row) => (some.includes(row % ports) ? null : powerDbm)) };

/**
 * Converts an amplitude's relative sigma to decibels. There an error reaches further downwards, and two sigmas must cover
 * that.
 */
function sigmaDbOf(sigma: number): number {
  const share = Math.min(2 * sigma, 0.6);
  return ((share > 0 ? -Math.log1p(-share) / share : 1) * sigma) / NEPERS_PER_DB;
}

/**
 * On a slow link a fault makes one reading jump. If a reading has stayed where it was, as most others have, and no longer
 * agrees with an unproven model, it is the fit that has moved.
 */
function unmovedRowsOf(now: Sweep['powersDbm'], before: Sweep['powersDbm']): boolean[] {
  const unmoved = now.map(
    (powerDbm, row) => Math.abs((powerDbm ?? NaN) - (before[row] ?? NaN)) < DISAGREEMENT.leastDb / 2,
  );
  return unmoved.filter(Boolean).length > unmoved.length / 2 ? unmoved : [];
}

export class SweepFit {
  readonly paths: LearntPath[];
  private readonly forward: Forward;
  private readonly covariances: Float32Array;
  private readonly priors: Process[];
  /** The amplitude by which the model may miss a port for a while, through scatter or a mix of phases that it has not seen. */
  private readonly unseenError: number;
  /** With too few ports the model may be wrong in any way, so a port that disagrees with it is not to blame. */
  private readonly hasTooFewPorts: boolean;
  private readonly isProven: boolean;

  constructor(
    private readonly rows: Rows,
    readonly model: SiteModel,
  ) {
    this.paths = model.paths.filter(isPresent);
    this.forward = new Forward(rows, { ...model, paths: model.paths.map((path) => ({ ...path, driftScale: 1 })) });
    this.covariances = new Float32Array(Uint8Array.from(Buffer.from(model.portCovariances, 'base64')).buffer);
    this.hasTooFewPorts = hasTooFewPorts(rows, model);
    this.isProven = isProven(rows, model);
    this.priors = widePriors(this.paths.length);
    const variance = signaturePowerOf(model) + model.detectionLimit / 4;
    // A first model rests on so few sweeps that it understates its own signatures too.
    const unseen =
      (isFirstModel(model) ? 2 : 1) * Math.min(1, DISAGREEMENT.youngSweeps / (model.newestSweeps ?? model.sweeps));
    this.unseenError = 2 * Math.sqrt(variance * unseen ** 2 + scatterOf(model.noise));
  }

  /** The sweep must be calibrated, and hold a reading of a port that is not left out. If it fits, the memory takes it in. */
  fit(sweep: Sweep, { memory, odometers, usualMisfit = 1, leftOut = [], before }: SweepContext): SweepEstimate {
    const { rows, model, forward, priors, paths } = this;
    const look = lookOf(rows, withoutPorts(rows, sweep, leftOut), model.pivotDbm, Infinity);
    look.odometers = odometers ?? Object.fromEntries(paths.map(({ id, odometer }) => [id, odometer]));
    forward.load(look).weights.fill(usualMisfit ** -0.5);
    const freedom = Math.max(1, forward.count - forward.unknowns - rows.frequencies + 1);
    const usualNoise = (2 * usualMisfit * usualVarianceOf(model.noise)) / freedom;
    const start = memory.amplitudes?.length === forward.unknowns ? Float64Array.from(memory.amplitudes) : undefined;
    const rough = bestAmplitudes(forward, start, {
      priors,
      surpriseOf: (amplitudes) => surpriseOf(memory, paths, amplitudes, look.level, usualNoise),
    });
    this.widen(rough.amplitudes, usualMisfit);
    const { amplitudes } = refined(forward, rough.amplitudes, priors);
    if (amplitudes[0] < 0) amplitudes.forEach((part, at) => (amplitudes[at] = -part));
    forward.evaluate(amplitudes);

    const { rejected, unjudged, excess, missDb } = this.judgePorts(sweep, look, { leftOut, memory, before });
    const misfit = (forward.clippedSum() - excess) / freedom;
    const { variance } = model.noise;
    const first = centralFrequency(rows.geometry);
    const estimate: SweepEstimate = {
      paths: [],
      misfit,
      freedom,
      residualDb: Math.sqrt(misfit * usualMisfit * variance * (1 + forward.knee ** 2)) / NEPERS_PER_DB,
      missDb,
      scaleDbm: look.scaleDbm,
      delaySeconds: look.delaySeconds,
      rejected,
      unjudged,
      fittedDbm: rows.setup.ports.map(
        (_, port) => look.unitsDbm[first] + Math.log(forward.fitted[first * rows.ports + port]) / NEPERS_PER_DB,
      ),
    };
    return Object.assign(estimate, this.pathsOf(amplitudes, look, memory, fitsSweep(estimate)));
  }

  /**
   * Lowers each reading's weight by the array's uncertainty, which is large in a mix of phases that the site has not
   * shown yet.
   */
  private widen(amplitudes: Float64Array, usualMisfit: number): void {
    const { rows, forward, covariances } = this;
    const size = rows.termsPerPort + 2 * this.model.paths.length;
    const byPort = new Float64Array(size);
    const { variance } = this.model.noise;
    const { knee } = forward;
    forward.evaluate(amplitudes);
    for (let row = 0; row < rows.count; row++) {
      forward.fillByPort(row, amplitudes, byPort);
      let sum = 0;
      for (let i = 0, at = (row % rows.ports) * size * size; i < size; i++)
        for (let j = 0; j < size; j++) sum += byPort[i] * covariances[at++] * byPort[j];
      // The derivatives carry the row's robust weight, which is taken out again. A row without a reading has none.
      const square = forward.fitted[row] ** 2;
      const plain = square / (square + knee * knee) / variance;
      const share =
        forward.byGain[row] > 0 ? sum / forward.byGain[row] ** 2 : covariances[(row % rows.ports) * size * size];
      forward.weights[row] = 1 / Math.sqrt(usualMisfit + Math.max(0, share * plain));
    }
  }

  private judgePorts(
    { powersDbm }: Sweep,
    look: Look,
    { leftOut = [], memory, before }: SweepContext,
  ): Pick<SweepEstimate, 'rejected' | 'unjudged' | 'missDb'> & { excess: number } {
    const { rows, forward, model } = this;
    const { ports, frequencies } = rows;
    const { variance } = model.noise;
    const floor = forward.knee ** 2;
    const [wild, calm] = [new Array<number>(ports).fill(0), new Array<number>(ports).fill(0)];
    const excesses = new Array<number>(ports).fill(0);
    const strains = (memory.strains = memory.strains?.slice() ?? new Array<number>(ports).fill(0));
    const unmoved = this.isProven || !before ? [] : unmovedRowsOf(powersDbm, sweepOf(before).powersDbm);
    let [squaresDb, count] = [0, 0];
    powersDbm.forEach((powerDbm, row) => {
      if (powerDbm === null) return;
      const port = row % ports;
      const fitted = forward.fitted[row];
      const measured = Math.exp(NEPERS_PER_DB * (powerDbm - look.unitsDbm[Math.floor(row / ports)]));
      const isOut = leftOut.includes(port);
      const spread = (variance * (Math.min(measured, fitted) ** 2 + floor)) / forward.weights[row] ** 2;
      const square = isOut ? (measured - fitted) ** 2 / spread : forward.squares[row];
      // The model's own error is an amplitude, which near a null is many dB. So it is judged against a usual port's.
      const isPlain =
        Math.abs(measured - fitted) >
        Math.max(this.unseenError, (1 - 10 ** (-DISAGREEMENT.leastDb / 20)) * Math.max(measured, fitted, Math.SQRT1_2));
      // An error that has grown by degrees is the model's, or a gain that drifts, and the next fit must see it.
      const isSudden = !unmoved[row] && Math.abs(strains[port]) < STRAIN.gradual;
      if (square > DISAGREEMENT.square / (isOut ? 2 : 1) && isPlain && isSudden) {
        wild[port]++;
        if (!isOut) excesses[port] += Math.min(square, DISAGREEMENT.square / 2.5) - 1;
      } else {
        // Near a null a faulty port is close to the fit too, so agreement is judged in decibels.
        if (fitted > 0.3 && Math.abs(Math.log(measured / fitted)) < NEPERS_PER_DB * DISAGREEMENT.leastDb) calm[port]++;
        // A fault that begins in a null shows in full only later, and must not count as gradual by then.
        const sigmas = Math.sign(measured - fitted) * Math.min(Math.sqrt(square), STRAIN.mostSigmas);
        const change = (sigmas - strains[port]) / (STRAIN.sweeps * frequencies);
        if (!isOut) strains[port] = Math.round(100 * (strains[port] + change)) / 100;
      }
      if (isOut) return;
      squaresDb += (Math.log(measured / fitted) / NEPERS_PER_DB) ** 2;
      count++;
    });
    const all = wild.flatMap((rowsOff, port) => (rowsOff >= NAMED_SHARE * frequencies ? [port] : []));
    const fresh = all.filter((port) => !leftOut.includes(port));
    const areFew =
      fresh.length <= Math.max(1, DISAGREEMENT.mostShare * ports) && forward.wildness === 1 && !this.hasTooFewPorts;
    return {
      rejected: areFew ? all : all.filter((port) => leftOut.includes(port)),
      unjudged: leftOut.filter((port) => calm[port] <= frequencies / 2 && !all.includes(port)),
      excess: areFew ? fresh.reduce((sum, port) => sum + excesses[port], 0) : 0,
      missDb: Math.sqrt(squaresDb / Math.max(1, count)),
    };
  }

  private pathsOf(
    amplitudes: Float64Array,
    look: Look,
    memory: LevelMemory,
    fits: boolean,
  ): Pick<SweepEstimate, 'paths' | 'isBlip'> {
    const { rows, model, forward, paths } = this;
    const size = amplitudes.length;
    const { factor } = linearised(forward, amplitudes, this.priors);
    const covariance = inverseOfFactor(factor, 0, size, size);
    const radial = paths.map((_, path) => radialVarianceOf(amplitudes, covariance, path));
    if (fits) memory.jumps = hasJumped(memory, paths, amplitudes, radial) ? (memory.jumps ?? 0) + 1 : 0;
    const isBlip = fits && memory.jumps! > 0 && memory.jumps! <= BLIP.sweeps;
    const steadied = remember(memory, paths, amplitudes, look.level, radial, fits && !isBlip);
    const unitMw = 10 ** (look.scaleDbm / 10);
    const ofScatter = (2 * scatterOf(model.noise)) / rows.count;
    const ofGains = model.portVariances[PORT_TERMS.gain] / rows.ports;
    const estimates = paths.flatMap((path, at) => {
      if (path.partOf !== undefined) return [];
      // A wide reflector's amplitude is the sum of its waves' at the ports' centre.
      const parts = path.wide
        ? [...paths.keys()].filter((other) => other === at || paths[other].partOf === path.id)
        : [at];
      const [re, im] =
        at === 0
          ? [amplitudes[0], 0]
          : [1, 0].map((back) => parts.reduce((sum, part) => sum + amplitudes[2 * part - back], 0));
      const size = Math.hypot(re, im);
      const level = path.wide
        ? size * size > 8 * radial[at]
          ? { size, variance: radial[at] }
          : undefined
        : steadied[at];
      const isClear = at > 0 && fits && !path.wide && Math.min(size * size, powerOf(path)) > 20 * radial[at];
      return {
        id: path.id,
        powerMw: unitMw * size * size,
        noiseMw: unitMw * (2 * radial[at] + ofScatter),
        powerDbm: level && look.scaleDbm + Math.log(level.size) / NEPERS_PER_DB,
        sigmaPowerDb: sigmaDbOf(
          Math.sqrt((level ? level.variance / level.size ** 2 : 1) + path.levelVariance + ofGains),
        ),
        phase: Math.atan2(im, re) / (2 * Math.PI),
        move: isClear ? this.moveOf(amplitudes, at, factor) : undefined,
      };
    });
    return { paths: estimates, isBlip };
  }

  /** One Gauss-Newton step for a path's direction, with the amplitudes free. */
  private moveOf(amplitudes: Float64Array, path: number, factor: Float64Array): PathInSweep['move'] {
    const { rows, forward } = this;
    const size = amplitudes.length;
    const byAmplitudes = new Float64Array(size);
    const axes = rows.axes
      .slice(0, rows.geometry.planar ? 2 : 1)
      .map(({ radians }) => ({ radians, pull: 0, own: 0, shared: new Float64Array(size) }));
    for (let row = 0; row < rows.count; row++) {
      forward.fillByAmplitudes(row, byAmplitudes);
      const byPhase =
        amplitudes[2 * path - 1] * byAmplitudes[2 * path] - amplitudes[2 * path] * byAmplitudes[2 * path - 1];
      for (const axis of axes) {
        const slope = byPhase * axis.radians[row];
        axis.pull += slope * forward.residuals[row];
        axis.own += slope * slope;
        for (let at = 0; at < size; at++) axis.shared[at] += slope * byAmplitudes[at];
      }
    }
    const informations = axes.map(({ own, shared }) => {
      const solved = shared.slice();
      solveSmall(factor, size, solved);
      return Math.max(1e-9, own - shared.reduce((sum, value, at) => sum + value * solved[at], 0));
    });
    return { steps: axes.map(({ pull }, at) => pull / informations[at]), variance: 1 / Math.min(...informations) };
  }
}
