// Scans for the command and the library: the checks at the edge, and the estimate's envelope.
import { parse, resolve } from 'node:path';
import { InputError, MAX_COMPONENTS, type SolvedScan, WIDEST_DBM } from '@fringewatch/contracts';
import { MethodError } from '@fringewatch/estimation';
import { solveScan } from '@fringewatch/estimation/scan';
import type { ScanOptions, ScanReadings } from '@fringewatch/field';
import { readScan, type ScanFileOptions } from '@fringewatch/formats/scan';

export function solvedScan(readings: ScanReadings, options: ScanOptions, name = 'scan'): SolvedScan {
  checkOptions(options);
  checkReadings(readings);
  try {
    const { solution, field } = solveScan(readings, options);
    return { estimate: { schema: 1, site: name, seq: 0, time: null, ...solution }, field };
  } catch (error) {
    throw error instanceof MethodError ? new InputError(error.message) : error;
  }
}

export async function solvedScanFile(path: string, options: ScanOptions & ScanFileOptions): Promise<SolvedScan> {
  checkOptions(options);
  if (options.bandwidthHz && !options.frequencyHz)
    throw new InputError('a bandwidth needs the frequency at its centre');
  const { readings, positionErrorM } = await readScan(path, options);
  try {
    const stated = { ...options, positionErrorM: options.positionErrorM ?? positionErrorM };
    return solvedScan(readings, stated, parse(resolve(path)).name);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

function checkOptions(options: ScanOptions & ScanFileOptions): void {
  const { anchor, maxComponents = 1, positionErrorM = 0 } = options;
  for (const key of ['rangeM', 'radiusM', 'frequencyHz', 'bandwidthHz'] as const) {
    const { [key]: value = 1 } = options;
    if (!(value > 0 && value < Infinity)) throw new InputError(`${key}: expected a number above 0`);
  }
  if (!(positionErrorM >= 0 && positionErrorM < Infinity))
    throw new InputError('positionErrorM: expected a number of at least 0');
  if (!Number.isInteger(maxComponents) || maxComponents < 1 || maxComponents > MAX_COMPONENTS)
    throw new InputError(`maxComponents: expected a whole number from 1 to ${MAX_COMPONENTS}`);
  if (anchor && !(Number.isFinite(anchor.azimuthDeg) && Math.abs(anchor.elevationDeg) <= 90))
    throw new InputError('anchor: expected an azimuthDeg, and an elevationDeg from -90 to 90');
}

function checkReadings(readings: ScanReadings): void {
  const { kind = 'range', powersDbm, frequenciesHz } = readings;
  if (!['range', 'turntable', 'outdoors'].includes(kind))
    throw new InputError('kind: expected range, turntable or outdoors');
  const count = powersDbm?.length;
  const hertz = typeof frequenciesHz === 'number' ? new Float64Array(count).fill(frequenciesHz) : frequenciesHz;
  const lists = { ...readings, frequenciesHz: hertz };
  for (const key of ['powersDbm', 'x', 'frequenciesHz', 'y', 'z', 'phasesDeg', 'times'] as const) {
    const list = lists[key];
    if (list === undefined && key !== 'powersDbm' && key !== 'x' && key !== 'frequenciesHz') continue;
    if (list?.length === undefined || list.length !== count)
      throw new InputError(`${key}: expected a list with one number for each reading`);
    const [low, high] = key === 'powersDbm' ? [-WIDEST_DBM, WIDEST_DBM] : [key === 'frequenciesHz' ? 1 : -1e19, 1e19];
    const at = Array.from(list).findIndex((value) => !(Number.isFinite(value) && value >= low && value <= high));
    if (at >= 0) throw new InputError(`${key}[${at}]: ${list[at]} is no usable number; leave that reading out`);
  }
}
