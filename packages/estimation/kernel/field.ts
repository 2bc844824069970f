// One sweep: the amplitude that each port should read, and its distance from what was read.
// src/model/forward.ts has the same equations in plain form.
import * as table from './layout';
import * as problem from './memory';
import { field } from './memory';
import { floor, spectrumOffset } from './steering';
import { addTo, cosOfCycles, multiplyAdd, splat, squaredLength, sumOfLanes } from './vector';

const MOST_GAIN_NEPERS = 20;

/** Geman-McClure: Σ q / (1 + q / cutoff) over the weighted squares q, so a wild reading costs `cutoff` at most. */
export function evaluateSweep(paths: i32, sweep: i32, cutoff: f64): f64 {
  const record = problem.sharedSize + problem.ownSize * sweep;
  const nepers = sumAmplitudes(paths, sweep, record);
  sumField(paths, sweep);
  let loss = 0.0;
  let frequency = 0;
  for (let row: usize = 0; row < problem.rowBytes; row += problem.portBytes, frequency++) {
    const ofFrequency = spectrumOffset < 0 ? 0 : problem.parameter(record + spectrumOffset + frequency);
    const gain = nepers + ofFrequency == 0 ? 1 : Math.exp(min(nepers + ofFrequency, MOST_GAIN_NEPERS));
    loss += compare(sweep, row, gain, cutoff);
  }
  return loss;
}

/** Returns the sweep's gain in nepers. */
function sumAmplitudes(paths: i32, sweep: i32, record: i32): f64 {
  const first = problem.amplitudes + 16 * problem.pathLimit * sweep;
  const end = first + 16 * paths;
  let nepers = 0.0;
  for (let at = first; at < end; at += 16) v128.store(at, f32x4.splat(0));
  for (let entry = problem.entries; entry < problem.entriesEnd; entry += 4 * table.ENTRY_FIELDS) {
    const scope = field(entry, table.SCOPE);
    const effect = field(entry, table.EFFECT);
    if (field(entry, table.STATE) == table.OFF) continue;
    if (scope == table.SWEEP) nepers += problem.parameter(record + field(entry, table.OFFSET));
    if (effect > table.QUADRATURE && effect != table.TURN) continue;
    const stride = scope == table.PATH ? problem.pathSize : problem.pathSweepSize;
    let index = field(entry, table.OFFSET) + (scope == table.PATH ? problem.siteSize : record + problem.sweepSize);
    for (let at = first + 4 * min(effect, 2); at < end; at += 16, index += stride) {
      store<f32>(at, load<f32>(at) + <f32>problem.parameter(index));
    }
  }
  for (let at = first + 8; at < end; at += 16) {
    const turn = load<f32>(at);
    if (turn == 0) store<f32>(at, 1);
    else v128.store64_lane(at, cosOfCycles(f32x4.sub(f32x4.splat(turn), f32x4(0, 0.25, 0, 0))), 0);
  }
  return nepers;
}

/** Leaves the field in the buffers of its derivative, which `compare` then overwrites. */
function sumField(paths: i32, sweep: i32): void {
  const rowBytes = problem.rowBytes;
  const fieldRe = problem.byFieldRe + rowBytes * sweep;
  const fieldIm = problem.byFieldIm + rowBytes * sweep;
  for (let row: usize = 0; row < rowBytes; row += 16) {
    v128.store(fieldRe + row, f32x4.splat(0));
    v128.store(fieldIm + row, f32x4.splat(0));
  }
  for (let path = 0; path < paths; path++) {
    const at = problem.amplitudes + 16 * (problem.pathLimit * sweep + path);
    const re = f32x4.splat(load<f32>(at) * load<f32>(at, 8) - load<f32>(at, 4) * load<f32>(at, 12));
    const im = f32x4.splat(load<f32>(at) * load<f32>(at, 12) + load<f32>(at, 4) * load<f32>(at, 8));
    const cosines = problem.steering + problem.steeringBytes * path + problem.steeringStride * sweep;
    for (let row: usize = 0; row < rowBytes; row += 16) {
      const cos = v128.load(cosines + row);
      const sin = v128.load(cosines + rowBytes + row);
      addTo(fieldRe + row, f32x4.sub(f32x4.mul(re, cos), f32x4.mul(im, sin)));
      addTo(fieldIm + row, multiplyAdd(re, sin, f32x4.mul(im, cos)));
    }
  }
}

function compare(sweep: i32, firstRow: usize, commonGain: f64, cutoff: f64): f64 {
  const one = f32x4.splat(1);
  const sweepGain = splat(commonGain);
  const floors = splat(floor);
  const inverseCutoff = splat(1 / cutoff);
  const start = problem.rowBytes * sweep;
  const end = firstRow + problem.portBytes;
  let loss = f32x4.splat(0);
  for (let row = firstRow; row < end; row += 16) {
    const at = start + row;
    const gain = f32x4.mul(sweepGain, v128.load(problem.rowGain + row));
    const re = v128.load(problem.byFieldRe + at);
    const im = v128.load(problem.byFieldIm + at);
    let length = f32x4.sqrt(f32x4.add(squaredLength(re, im), floors));
    const inverseLength = f32x4.div(one, length);
    let alongRe = f32x4.mul(re, inverseLength);
    let alongIm = f32x4.mul(im, inverseLength);
    if (problem.coherent) {
      alongRe = v128.load(problem.phasorRe + at);
      alongIm = v128.load(problem.phasorIm + at);
      length = multiplyAdd(re, alongRe, f32x4.mul(im, alongIm));
    }
    const fit = f32x4.mul(gain, length);

    // A clipped reading bounds its residual on one side, and says nothing while the fit lies beyond it.
    const miss = f32x4.sub(v128.load(problem.measured + at), fit);
    const bounded = f32x4.pmin(
      f32x4.pmax(miss, v128.load(problem.leastResidual + at)),
      v128.load(problem.mostResidual + at),
    );
    const root = v128.and(v128.load(problem.rootWeight + at), f32x4.eq(miss, bounded));
    const weighted = f32x4.mul(root, bounded);
    const square = f32x4.mul(weighted, weighted);
    const robustWeight = f32x4.div(one, multiplyAdd(square, inverseCutoff, one));
    const robustRoot = f32x4.mul(root, robustWeight);
    const slope = f32x4.mul(robustRoot, gain);
    const byGain = f32x4.mul(robustRoot, fit);

    loss = multiplyAdd(square, robustWeight, loss);
    v128.store(problem.fitted + at, fit);
    v128.store(problem.squares + at, square);
    v128.store(problem.residual + at, f32x4.mul(weighted, robustWeight));
    v128.store(problem.byFieldRe + at, f32x4.mul(slope, alongRe));
    v128.store(problem.byFieldIm + at, f32x4.mul(slope, alongIm));
    v128.store(problem.byGain + at, byGain);
    v128.store(problem.byFloor + at, f32x4.mul(f32x4.mul(slope, inverseLength), f32x4.splat(0.5)));
  }
  return sumOfLanes(loss);
}
