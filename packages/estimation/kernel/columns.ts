// The free parameters, in the order of a sweep's Jacobian: its own, and then the shared ones.
import * as table from './layout';
import * as problem from './memory';
import { field } from './memory';

export let ownColumns: i32 = 0;
/** Own and shared. The residual comes next. */
export let denseColumns: i32 = 0;
/** Entries per row of a sweep's matrix: the dense columns and the residual, made even. */
export let width: i32 = 0;

let count: i32 = 0;

export function entryOf(column: i32): usize {
  return load<i32>(problem.columnTable + 12 * column);
}

/** −1 for a parameter of no one path. */
export function pathOf(column: i32): i32 {
  return load<i32>(problem.columnTable + 12 * column, 4);
}

/** A sweep's own parameters are given as the first sweep's. */
export function parameterOf(column: i32): i32 {
  return load<i32>(problem.columnTable + 12 * column, 8);
}

function list(entry: usize, path: i32, record: i32): void {
  const at = problem.columnTable + 12 * count++;
  store<i32>(at, entry);
  store<i32>(at, path, 4);
  store<i32>(at, record + field(entry, table.OFFSET), 8);
}

function listScope(scope: i32, paths: i32, record: i32, stride: i32): void {
  for (let entry = problem.entries; entry < problem.entriesEnd; entry += 4 * table.ENTRY_FIELDS) {
    if (field(entry, table.SCOPE) != scope || field(entry, table.STATE) != table.FREE) continue;
    const first = field(entry, table.FIRST_PATH);
    if (stride == 0 && first < paths) list(entry, -1, record);
    for (let path = first; stride > 0 && path < paths; path++) list(entry, path, record + stride * path);
  }
}

export function listColumns(paths: i32): void {
  count = 0;
  listScope(table.PATH_SWEEP, paths, problem.sharedSize + problem.sweepSize, problem.pathSweepSize);
  listScope(table.SWEEP, paths, problem.sharedSize, 0);
  ownColumns = count;
  listScope(table.PATH, paths, problem.siteSize, problem.pathSize);
  listScope(table.SITE, paths, 0, 0);
  denseColumns = count;
  width = (denseColumns + 2) & ~1;
}

export function columnAt(index: i32): usize {
  return problem.columns + problem.rowBytes * index;
}

/** The parameter of one of the unknowns that sweeps share. */
export function sharedParameter(unknown: i32): i32 {
  return parameterOf(ownColumns + unknown);
}

export function sharedUnknowns(): i32 {
  return denseColumns - ownColumns;
}
