// What all sweeps share: each path's steering vector, and each row's gain.
import * as table from './layout';
import * as problem from './memory';
import { field } from './memory';
import { addTo, cosOfCycles, exponential, sinOfCycles, splat } from './vector';

/** Has the host work out the responses and their derivatives at the present parameters. */
declare function respond(paths: i32): void;

/** Keeps the slope finite in a perfect null. */
const NULL_DEPTH = 1e-10;

export let floor: f64 = 0;
/** The offset of the gains per frequency in a sweep's record, or −1. */
export let spectrumOffset: i32 = -1;

export function steer(paths: i32): void {
  if (problem.response) respond(paths);
  for (let path = 0; path < paths; path++) {
    const steered = problem.steeringStride ? problem.sweeps : 1;
    for (let sweep = 0; sweep < steered; sweep++) steerPath(path, sweep);
  }
  sumDetectors();
}

function addScaled(target: usize, basis: usize, value: f64): void {
  const scale = splat(value);
  const rowBytes = problem.rowBytes;
  for (let row: usize = 0; row < rowBytes; row += 16) addTo(target + row, f32x4.mul(scale, v128.load(basis + row)));
}

function fill(target: usize, value: f32): void {
  const rowBytes = problem.rowBytes;
  for (let row: usize = 0; row < rowBytes; row += 16) v128.store(target + row, f32x4.splat(value));
}

function steerPath(path: i32, sweep: i32): void {
  const rowBytes = problem.rowBytes;
  const nepers = problem.scratch;
  const cycles = nepers + rowBytes;
  let tapered = problem.response != 0;
  let turned = tapered;
  if (tapered) memory.copy(nepers, problem.response + 2 * rowBytes * path, 2 * rowBytes);
  for (let entry = problem.entries; entry < problem.entriesEnd; entry += 4 * table.ENTRY_FIELDS) {
    const effect = field(entry, table.EFFECT);
    if ((effect != table.PHASE && effect != table.TAPER) || field(entry, table.STATE) == table.OFF) continue;
    const value = problem.parameter(problem.siteSize + problem.pathSize * path + field(entry, table.OFFSET));
    if (value == 0) continue;
    if (!turned) fill(cycles, 0);
    turned = true;
    if (effect == table.TAPER && !tapered) fill(nepers, 0);
    tapered = tapered || effect == table.TAPER;
    const basis = field(entry, table.BASIS) + sweep * field(entry, table.BASIS_STRIDE);
    addScaled(effect == table.PHASE ? cycles : nepers, basis, value);
  }

  const cosines = problem.steering + problem.steeringBytes * path + problem.steeringStride * sweep;
  const sines = cosines + rowBytes;
  if (!turned) {
    fill(cosines, 1);
    fill(sines, 0);
    return;
  }
  for (let row: usize = 0; row < rowBytes; row += 16) {
    const phase = v128.load(cycles + row);
    let cos = inline.always(cosOfCycles(phase));
    let sin = inline.always(sinOfCycles(phase));
    if (tapered) {
      const gain = exponential(v128.load(nepers + row));
      cos = f32x4.mul(cos, gain);
      sin = f32x4.mul(sin, gain);
    }
    v128.store(cosines + row, cos);
    v128.store(sines + row, sin);
  }
}

function sumDetectors(): void {
  let hasGain = false;
  floor = NULL_DEPTH;
  spectrumOffset = -1;
  for (let entry = problem.entries; entry < problem.entriesEnd; entry += 4 * table.ENTRY_FIELDS) {
    const scope = field(entry, table.SCOPE);
    const effect = field(entry, table.EFFECT);
    const offset = field(entry, table.OFFSET);
    if (field(entry, table.STATE) == table.OFF) continue;
    if (scope == table.FREQUENCY) spectrumOffset = offset;
    if (scope != table.SITE || effect == table.RESPONSE) continue;
    if (effect == table.FLOOR) {
      floor += problem.parameter(offset);
      continue;
    }
    if (!hasGain) fill(problem.rowGain, 0);
    hasGain = true;
    addScaled(problem.rowGain, field(entry, table.BASIS), problem.parameter(offset));
  }
  if (!hasGain) fill(problem.rowGain, 1);
  for (let row: usize = 0; hasGain && row < problem.rowBytes; row += 16) {
    v128.store(problem.rowGain + row, exponential(v128.load(problem.rowGain + row)));
  }
}
