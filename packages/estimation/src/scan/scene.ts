// A scan's fit as a scene, from which its waves are placed in the sky as any frame's are.
import { RADIANS_PER_DEGREE, type Scene, type SceneWave, signedDeg } from '@fringewatch/field';
import { NEPERS_PER_DB } from '../model/samples.ts';
import { indexes } from '../numerics/statistics.ts';
import { SIDE_EVIDENCE } from './constants.ts';
import { type Fit, fit } from './fit.ts';
import type { ScanLayout } from './layout.ts';
import { COMMON, DIRECT, flipped, levelOf, offsetOf, straysOf, termOfKind, withPart } from './model.ts';
import type { Readings } from './readings.ts';
import { placesOf, withFlip } from './revise.ts';
import { LEVEL, OFFSET, PHASE } from './terms.ts';

export interface Sided {
  best: Fit;
  /** The strays that may as well lie on the other side of the direct wave. */
  open: Set<number>;
}

/**
 * Power tells a stray's side only by its beat with the other strays. Where that is too weak, a band still tells it,
 * since no stray arrives before the direct wave. Of a scene's two mirror images, the same one is always given.
 */
export function withSides(readings: Readings, found: Fit): Sided {
  const open = new Set<number>();
  const [first, ...others] = straysOf(found.model).sort(
    (a, b) => levelOf(found.model.parts[b]) - levelOf(found.model.parts[a]),
  );
  if (readings.phasor || first === undefined) return { best: found, open };
  const { halfWidths, ratios } = readings.frame;
  const axes = halfWidths.length;
  const delayOf = ({ model }: Fit, stray: number): number =>
    (offsetOf(model.parts[stray])[axes] ?? 0) * (ratios[ratios.length - 1] - ratios[0]);
  const [du, dv] = offsetOf(found.model.parts[first]);
  const isMirrored = (delayOf(found, first) || du + (axes > 1 ? dv : 0) / Math.PI) < 0;
  let best = isMirrored ? fit(readings, { ...found.model, parts: found.model.parts.map(flipped) }) : found;
  for (const stray of others) {
    if (withFlip(readings, best, stray).cost > best.cost + SIDE_EVIDENCE) continue;
    const { model } = best;
    // A tenth of what the band resolves is still several sigmas of any stray that is found.
    if (Math.abs(delayOf(best, stray)) < 0.1) open.add(stray);
    else if (delayOf(best, stray) < 0) best = fit(readings, withPart(model, stray, flipped(model.parts[stray])));
  }
  return { best, open };
}

/** Levels and phases are those at the scan's centre and its central frequency. */
export function sceneOf({ setup, readings, unitDbm }: ScanLayout, { best, open }: Sided, inflation: number): Scene {
  const { model, precision, variance } = best;
  const { frame } = readings;
  const axes = frame.halfWidths.length;
  const inverse = precision.inverse();
  const places = placesOf(model);
  const tilt = termOfKind(model.parts[COMMON], 'tilt');
  const valuesOf = (part: number): number[] => (part === DIRECT ? [] : model.parts[part][0].values);
  const valueAt = (part: number, at: number): number => valuesOf(part)[at] ?? 0;
  const order = [DIRECT, ...straysOf(model)].sort((a, b) => valueAt(b, LEVEL) - valueAt(a, LEVEL));
  const [strongest] = order;

  // A quantity is a sum of parameters, each with a sign.
  type Sum = [parameter: number, sign: number][];
  const own = (part: number, at: number, sign = 1): Sum =>
    part === DIRECT ? [] : [[places.get(model.parts[part][0])! + at, sign]];
  const relative = (part: number, at: number): Sum => [...own(part, at), ...own(strongest, at, -1)];
  const covarianceOf = (a: Sum, b: Sum): number =>
    inflation * a.reduce((sum, [i, s]) => sum + b.reduce((inner, [j, t]) => inner + s * t * inverse[i][j], 0), 0);
  const sigmaOf = (sum: Sum): number => Math.sqrt(Math.max(0, covarianceOf(sum, sum)));
  const cosineOf = (part: number, axis: number): Sum => {
    if (axis >= axes) return [];
    return tilt ? [...own(part, OFFSET + axis), [places.get(tilt)! + axis, 1]] : relative(part, OFFSET + axis);
  };
  const covarianceIn = (count: number): number[] => {
    const sums = order.flatMap((part) => indexes(count).map((axis) => cosineOf(part, axis)));
    return sums.flatMap((a) => sums.map((b) => covarianceOf(a, b)));
  };

  const directDbm = unitDbm + model.gains[0][frame.central] / NEPERS_PER_DB;
  const gainSigma = Math.sqrt((inflation * variance * frame.ratios.length) / readings.count);
  const waves = order.map((part): SceneWave => {
    const gap = (at: number): number => valueAt(part, at) - valueAt(strongest, at);
    return {
      powerDbm: directDbm + valueAt(part, LEVEL) / NEPERS_PER_DB,
      sigmaPowerDb: Math.hypot(gainSigma, sigmaOf(own(part, LEVEL))) / NEPERS_PER_DB,
      phaseDeg: signedDeg(gap(PHASE) / RADIANS_PER_DEGREE),
      du: gap(OFFSET),
      dv: axes > 1 ? gap(OFFSET + 1) : 0,
      ...(axes > 2 && { dw: gap(OFFSET + 2) }),
      ...(setup.band && {
        delayM: setup.wavelengthM * gap(OFFSET + axes),
        sigmaDelayM: setup.wavelengthM * sigmaOf(relative(part, OFFSET + axes)),
      }),
      ...(open.has(part) && { sideKnown: false }),
    };
  });
  const scene: Scene = { waves, covariance: covarianceIn(2), ...(axes > 2 && { solidCovariance: covarianceIn(3) }) };
  if (!tilt) return scene;
  const [u, v = 0, w] = tilt.values.map((value, axis) => value + valueAt(strongest, OFFSET + axis));
  return { ...scene, origin: w === undefined ? { u, v } : { u, v, w } };
}
