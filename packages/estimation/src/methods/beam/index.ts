// Conventional beam steering: the array's response over the sky, and the peaks in it that sidelobes don't explain.
import {
  amplitudeOf,
  type Aperture,
  type Finding,
  RADIANS_PER_DEGREE,
  type Reason,
  type Scene,
  signedDeg,
  type Sweep,
} from '@fringewatch/field';
import { MethodError } from '../method-error.ts';
import type { PreparedSetup } from '../../prepared.ts';
import { fittedDbmOf, residualDbOf } from '../reproduction.ts';
import { type Beam, beamAt, climb, peaksOf, gaussNewtonStep, type Snapshot, withoutWave } from './steering.ts';
import { mean } from '../../mean.ts';

const STEPS_PER_BEAMWIDTH = 3;
/** In wavelengths. The map of a plane grows with the square of this. */
const WIDEST_PLANE = 150;
const FEWEST_PORTS = 4;
/** A peak is a wave if this share of its power stays when the stronger waves' sidelobes are taken away. */
const OWN_SHARE = 0.4;
/** A peak's place is biased by its neighbours, which leaves a residue of about this share of the strongest's power. */
const RESIDUE = 10 ** (-25 / 10);
/** More than this share of the strongest's power left over is cause for doubt, peak or no peak. */
const MOST_LEFT = 10 ** (-15 / 10);
/** The chance that noise alone gives a peak that passes for a wave. */
const FALSE_ALARMS = 1e-3;

export function beam(prepared: PreparedSetup, sweeps: readonly Sweep[], maxComponents?: number): Finding {
  const { aperture } = prepared;
  const isLine = aperture.kind === 'line';
  refuseUnfit(aperture, sweeps);
  const unitDbm = Math.max(...sweeps.map(({ powersDbm }) => Math.max(...powersDbm.filter(isNumber))));
  const snapshots = sweeps
    .map((sweep) => snapshotOf(aperture, sweep, unitDbm))
    .filter(({ x }) => x.length >= FEWEST_PORTS);
  if (snapshots.length === 0) return unsolved(aperture, TOO_FEW_PORTS);

  const step = 1 / (STEPS_PER_BEAMWIDTH * Math.max(1, aperture.span));
  const beams: Beam[] = [];
  let rest = snapshots;
  // What is left once the waves so far are taken out, sidelobes and all, says which peak to look at next.
  let left = peaksOf(rest, step, isLine).at(0);
  while (left && beams.length < (maxComponents ?? prepared.model.maxComponents)) {
    const peak = climb(snapshots, left, step);
    const own = beamAt(rest, peak).power;
    const isOwnPeak =
      Math.hypot(peak.u - left.u, peak.v - left.v) < 1.5 * step && own > OWN_SHARE * Math.max(peak.power, left.power);
    const without = rest.map((snapshot, index) => withoutWave(snapshot, peak, peak.outputs[index]));
    if (!isOwnPeak || own < Math.max(RESIDUE * (beams[0]?.power ?? 0), noisePeakOf(without, aperture))) break;
    beams.push(peak);
    rest = without;
    left = peaksOf(rest, step, isLine).at(0);
  }
  if (beams.length === 0) return unsolved(aperture, NO_PEAK);

  beams.sort((a, b) => b.power - a.power);
  const sceneAt = (snapshot: number): Scene => sceneOf(beams, rest, { snapshot, unitDbm, isLine });
  const [leftShare, restShare] = [left?.power ?? 0, noisePowerOf(rest)].map((power) => power / beams[0].power);
  const hasLeftovers =
    restShare > MOST_LEFT || leftShare > Math.max(RESIDUE, noisePeakOf(rest, aperture) / 2 / beams[0].power);
  const reasons = hasLeftovers ? [unresolved(-10 * Math.log10(restShare), aperture)] : [];
  const fittedDbm = fittedDbmOf(aperture, sceneAt(snapshots.length - 1).waves);
  const residualDb = residualDbOf(sweeps[sweeps.length - 1].powersDbm, fittedDbm);
  return { scenes: [sceneAt(0)], reasons, residualDb, rejected: [], fittedDbm };
}

const isNumber = (value: number | null | undefined): value is number => Number.isFinite(value);

function refuseUnfit({ kind, span }: Aperture, sweeps: readonly Sweep[]): void {
  const hasAny = (values?: (number | null)[]): boolean => values?.some(isNumber) ?? false;
  if (sweeps.some(({ powersDbm }) => hasAny(powersDbm)) && !sweeps.some(({ phasesDeg }) => hasAny(phasesDeg))) {
    throw new MethodError(
      'The beam method needs the phase at each port, and these readings have none. Use --method fit.',
    );
  }
  if (kind === 'plane' && span > WIDEST_PLANE) {
    throw new MethodError(`The beam method scans arrays up to ${WIDEST_PLANE} wavelengths across. Use --method fit.`);
  }
}

function snapshotOf(aperture: Aperture, { powersDbm, phasesDeg }: Sweep, unitDbm: number): Snapshot {
  const snapshot: Snapshot = { x: [], y: [], re: [], im: [] };
  powersDbm.forEach((powerDbm, port) => {
    const phaseDeg = phasesDeg?.[port];
    if (!isNumber(powerDbm) || !isNumber(phaseDeg)) return;
    snapshot.x.push(aperture.x[port]);
    snapshot.y.push(aperture.y[port]);
    snapshot.re.push(amplitudeOf(powerDbm - unitDbm) * Math.cos(phaseDeg * RADIANS_PER_DEGREE));
    snapshot.im.push(amplitudeOf(powerDbm - unitDbm) * Math.sin(phaseDeg * RADIANS_PER_DEGREE));
  });
  return snapshot;
}

const noisePowerOf = (rest: readonly Snapshot[]): number =>
  mean(rest.map(({ re, im }) => mean(re.map((part, port) => part ** 2 + im[port] ** 2))));

/** The height that noise of the residual's power would rarely reach anywhere in the map. */
function noisePeakOf(rest: readonly Snapshot[], { kind, span }: Aperture): number {
  const beamsInSky = (2 * Math.max(1, span)) ** (kind === 'line' ? 1 : 2);
  const odds = Math.log(beamsInSky / FALSE_ALARMS) / rest.length;
  return (noisePowerOf(rest) * (1 + Math.sqrt(2 * odds) + odds)) / mean(rest.map(({ x }) => x.length));
}

/** A sigma holds the noise, and the bias from other waves' sidelobes, which shows as the step that the residual asks for. */
function sceneOf(
  beams: readonly Beam[],
  rest: readonly Snapshot[],
  { snapshot, unitDbm, isLine }: { snapshot: number; unitDbm: number; isLine: boolean },
): Scene {
  const [first] = beams;
  const noisePower = noisePowerOf(rest);
  const readings = rest.reduce((count, { x }) => count + x.length, 0);
  const phaseDegOf = ({ outputs }: Beam): number =>
    Math.atan2(outputs[snapshot].im, outputs[snapshot].re) / RADIANS_PER_DEGREE;
  const variances = beams.flatMap((each) => {
    const { step, variance } = gaussNewtonStep(rest, each, each.outputs);
    return [step.u ** 2 + noisePower * variance.u, isLine ? 0 : step.v ** 2 + noisePower * variance.v];
  });
  return {
    origin: { u: first.u, v: first.v },
    waves: beams.map((each) => ({
      powerDbm: unitDbm + 10 * Math.log10(each.power),
      phaseDeg: signedDeg(phaseDegOf(each) - phaseDegOf(first)),
      du: each.u - first.u,
      dv: each.v - first.v,
      sigmaPowerDb: (20 / Math.LN10) * Math.sqrt((beamAt(rest, each).power + noisePower / 2 / readings) / each.power),
    })),
    covariance: variances.flatMap((variance, row) => variances.map((_, column) => (row === column ? variance : 0))),
  };
}

function unsolved({ x }: Aperture, reason: Reason): Finding {
  return { scenes: [], reasons: [reason], residualDb: null, rejected: [], fittedDbm: x.map(() => null) };
}

const TOO_FEW_PORTS: Reason = {
  code: 'too-few-ports',
  message: `Fewer than ${FEWEST_PORTS} ports gave both power and phase.`,
};

const NO_PEAK: Reason = { code: 'no-peak', message: 'No direction stands out from the noise.' };

function unresolved(belowDb: number, { span }: Aperture): Reason {
  return {
    code: 'unresolved',
    message:
      `The peaks leave something unexplained ${belowDb.toFixed(0)} dB below the strongest: a wave hidden by ` +
      `sidelobes, or two within one beamwidth (${(1 / span).toPrecision(2)} in direction cosines). ` +
      'Try --method watterson.',
  };
}
