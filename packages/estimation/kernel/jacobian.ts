// One sweep's weighted Jacobian. Each column is the fit's sensitivity to a term's effect, times the term's basis.
import { columnAt, denseColumns, entryOf, pathOf, width } from './columns';
import * as table from './layout';
import * as problem from './memory';
import { field } from './memory';
import { addTo, multiplyAdd } from './vector';

function sensitivityAt(path: i32, effect: i32): usize {
  return problem.sensitivities + problem.rowBytes * (4 * path + effect);
}

function fillSensitivities(path: i32, sweep: i32): void {
  const rowBytes = problem.rowBytes;
  const at = problem.amplitudes + 16 * (problem.pathLimit * sweep + path);
  const inPhase = v128.load32_splat(at);
  const quadrature = v128.load32_splat(at, 4);
  const turnCos = v128.load32_splat(at, 8);
  const turnSin = v128.load32_splat(at, 12);
  const cosines = problem.steering + problem.steeringBytes * path + problem.steeringStride * sweep;
  const byRe = problem.byFieldRe + rowBytes * sweep;
  const byIm = problem.byFieldIm + rowBytes * sweep;
  const target = sensitivityAt(path, 0);
  for (let row: usize = 0; row < rowBytes; row += 16) {
    const re = v128.load(byRe + row);
    const im = v128.load(byIm + row);
    const cos = v128.load(cosines + row);
    const sin = v128.load(cosines + rowBytes + row);
    const along = multiplyAdd(re, cos, f32x4.mul(im, sin));
    const across = f32x4.sub(f32x4.mul(im, cos), f32x4.mul(re, sin));
    const byInPhase = multiplyAdd(along, turnCos, f32x4.mul(across, turnSin));
    const byQuadrature = f32x4.sub(f32x4.mul(across, turnCos), f32x4.mul(along, turnSin));
    const byRadian = f32x4.sub(f32x4.mul(inPhase, byQuadrature), f32x4.mul(quadrature, byInPhase));
    v128.store(target + row, byInPhase);
    v128.store(target + rowBytes + row, byQuadrature);
    v128.store(target + 2 * rowBytes + row, multiplyAdd(inPhase, byInPhase, f32x4.mul(quadrature, byQuadrature)));
    v128.store(target + 3 * rowBytes + row, f32x4.mul(byRadian, f32x4.splat(<f32>(2 * Math.PI))));
  }
}

function addResponse(target: usize, derivatives: usize, path: i32): void {
  const rowBytes = problem.rowBytes;
  const nepers = derivatives + 2 * rowBytes * path;
  const byTaper = sensitivityAt(path, table.TAPER);
  for (let row: usize = 0; row < rowBytes; row += 16) {
    const byPhase = f32x4.mul(v128.load(byTaper + rowBytes + row), v128.load(nepers + rowBytes + row));
    addTo(target + row, multiplyAdd(v128.load(byTaper + row), v128.load(nepers + row), byPhase));
  }
}

function sourceOf(effect: i32, path: i32, sweep: i32): usize {
  if (effect <= table.TURN) return sensitivityAt(path, min(effect, table.PHASE));
  const samples = effect == table.GAIN ? problem.byGain : problem.byFloor;
  return samples + problem.rowBytes * sweep;
}

function fillColumn(target: usize, column: i32, paths: i32, sweep: i32): void {
  const rowBytes = problem.rowBytes;
  const entry = entryOf(column);
  const path = pathOf(column);
  const effect = field(entry, table.EFFECT);
  if (effect == table.RESPONSE) memory.fill(target, 0, rowBytes);
  else {
    const source = sourceOf(effect, path, sweep);
    const basis: usize = field(entry, table.BASIS) + sweep * field(entry, table.BASIS_STRIDE);
    for (let row: usize = 0; row < rowBytes; row += 16) {
      v128.store(target + row, f32x4.mul(v128.load(source + row), v128.load(basis + row)));
    }
  }
  const derivatives: usize = field(entry, table.DERIVATIVE);
  if (!derivatives) return;
  if (path >= 0) addResponse(target, derivatives, path);
  else for (let each = 0; each < paths; each++) addResponse(target, derivatives, each);
}

export function fillJacobian(paths: i32, sweep: i32): void {
  const rowBytes = problem.rowBytes;
  for (let path = 0; path < paths; path++) fillSensitivities(path, sweep);
  for (let column = 0; column < denseColumns; column++) fillColumn(columnAt(column), column, paths, sweep);
  const residual = problem.residual + rowBytes * sweep;
  const last = columnAt(width - 1);
  const target = columnAt(denseColumns);
  for (let row: usize = 0; row < rowBytes; row += 16) {
    v128.store(last + row, f32x4.splat(0));
    v128.store(target + row, v128.load(residual + row));
  }
}
