import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { InputError, type ScanReadings } from '@fringewatch/contracts';
import { readTable } from '../table/rows.ts';
import { bytesOf, faultAt, openFile } from '../text/file.ts';
import { linesOf } from '../text/lines.ts';
import type { Point } from './collected.ts';
import type { ScanFileOptions } from './options.ts';
import { coordinatesOf } from './places.ts';
import { readScanTable, scanTable } from './scan-table.ts';
import { readTouchstoneFolder, touchstoneNames } from './touchstone-folder.ts';
import { TOUCHSTONE_NAME } from './touchstone.ts';

/** Frequencies within this share of each other are one carrier, as a counter reads it. */
const ONE_CARRIER = 1e-5;
/** A stated frequency may be this far from the nearest one in the input. */
const NEAR_FREQUENCY = 0.05;

export interface ScanFile {
  readings: ScanReadings;
  /** The median of what the input says of its places' error. */
  positionErrorM?: number;
}

/** Reads a table of places and levels, or a folder of Touchstone files. Rejects with an InputError. */
export async function readScan(path: string, options: ScanFileOptions = {}): Promise<ScanFile> {
  const { onRemark } = options;
  const inFile = <Value>(work: () => Value): Value => {
    try {
      return work();
    } catch (error) {
      throw error instanceof InputError ? faultAt(path, null, error.message) : error;
    }
  };
  const isFolder = (await stat(path).catch(() => null))?.isDirectory();
  if (!isFolder && TOUCHSTONE_NAME.test(path))
    throw faultAt(path, null, `a Touchstone file holds one place; give the folder of all of them, ${dirname(path)}`);
  if (!isFolder && options.places !== undefined)
    throw faultAt(path, null, '--places goes with a folder of Touchstone files, and this is no folder');
  const collected = isFolder
    ? await readTouchstoneFolder(path, options, (hertz) => inFile(() => wantedOf(hertz, options)))
    : await readScanTable(path, options);
  for (const remark of collected.remarks()) onRemark?.(remark);

  return inFile(() => {
    if (collected.points.length === 0) throw new InputError('no row has both a place and a level');
    const points = isFolder ? collected.points : atWantedFrequencies(collected.points, options);
    const list = (key: Exclude<keyof Point, 'place'>): Float64Array => Float64Array.from(points, (point) => point[key]);
    const times = list('time');
    const hasTimes = times.every(Number.isFinite) && times.some((time) => time !== times[0]);
    const errorsM = Float64Array.from(collected.errorsM.filter((error) => error > 0)).sort();
    const places = points.map(({ place }) => place);
    return {
      readings: {
        ...coordinatesOf(places, options),
        frequenciesHz: list('frequencyHz'),
        powersDbm: list('powerDbm'),
        phasesDeg: collected.hasPhase ? list('phaseDeg') : undefined,
        times: hasTimes ? times : collected.isInOrder ? times.map((_, at) => at) : undefined,
      },
      positionErrorM: errorsM.at(errorsM.length >> 1),
    };
  });
}

function atWantedFrequencies(points: Point[], options: ScanFileOptions): Point[] {
  const named = [...new Set(points.map(({ frequencyHz }) => frequencyHz))].sort((a, b) => a - b);
  const all = (frequencyHz: number): Point[] => points.map((point) => ({ ...point, frequencyHz }));
  if (named.some(Number.isNaN)) {
    if (named.length > 1) throw new InputError('only some of the levels name their frequency');
    if (!options.frequencyHz) throw new InputError('the table names no frequency; give one, as in --frequency 10GHz');
    return all(options.frequencyHz);
  }
  if (
    named.length > 1 &&
    named[named.length - 1] - named[0] < ONE_CARRIER * named[0] &&
    points.length < 3 * named.length
  )
    return all(named[named.length >> 1]);
  const wanted = wantedOf(named, options);
  return points.filter(({ frequencyHz }) => wanted.has(frequencyHz));
}

/** `hertz` ascend. */
function wantedOf(hertz: number[], { frequencyHz, bandwidthHz = 0, onRemark }: ScanFileOptions): Set<number> {
  if (frequencyHz === undefined) return new Set(hertz);
  const gapOf = (hz: number): number => Math.abs(hz - frequencyHz);
  const nearest = hertz.reduce((best, hz) => (gapOf(hz) < gapOf(best) ? hz : best), Infinity);
  if (gapOf(nearest) > Math.max(NEAR_FREQUENCY * frequencyHz, bandwidthHz / 2))
    throw new InputError(`no reading is near ${frequencyHz} Hz; the nearest is at ${nearest} Hz`);
  const wanted = new Set([nearest, ...hertz.filter((hz) => gapOf(hz) <= (1 + 1e-9) * (bandwidthHz / 2))]);
  if (wanted.size < hertz.length)
    onRemark?.(`Used ${wanted.size} of the ${hertz.length} frequencies. Leave out --frequency to use them all.`);
  return wanted;
}

/** Whether a path looks like something that `readScan` takes, or like one file of it. */
export async function isScan(path: string): Promise<boolean> {
  try {
    const found = await stat(path);
    if (found.isDirectory()) return (await touchstoneNames(path)).length > 0;
    if (!found.isFile() || TOUCHSTONE_NAME.test(path)) return found.isFile();
    const file = await openFile(path);
    try {
      const lines = linesOf(bytesOf(file), path, () => {});
      return !(await readTable(lines, path, scanTable()).next()).done;
    } finally {
      await file.close();
    }
  } catch {
    return false;
  }
}
