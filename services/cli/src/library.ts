// The package's public interface. scripts/build-declarations.mjs writes its types into one file.
import * as contracts from '@fringewatch/contracts';
import type { Estimate, SiteEvent, SolvedScan } from '@fringewatch/contracts';
import {
  type ArrayReport,
  type Method,
  METHODS,
  type ScanOptions,
  type ScanReadings,
  type Setup,
  type Sweep,
} from '@fringewatch/field';
import * as formats from '@fringewatch/formats';
import type { ScanFileOptions } from '@fringewatch/formats/scan';
import { type PreparedSite, prepareSite, solveFrame } from '@fringewatch/solver/offline';
import { MethodError } from '@fringewatch/estimation';
import { replayerOf, solvedRecording } from './learning/learnt.ts';
import { solvedScan, solvedScanFile } from './scan/solve-scan.ts';
import { framesOfFile } from './library-frames.ts';
import { simulatedSweeps, type Simulation } from './simulation.ts';

export { InputError } from '@fringewatch/contracts';

/** A checked site, from `loadSite` or `defineSite`. Don't change it: its geometry is worked out once. */
export interface Site extends Readonly<Setup> {
  readonly id: string;
  readonly frequencyHz: number;
}

export interface SolveOptions {
  /** `fit` by default. */
  method?: Method;
  /** The site's `model.maxComponents` by default; 4 for `cottony`. */
  maxComponents?: number;
}

export interface SolveFileOptions extends SolveOptions {
  /** By default the site model is used wherever the recording supports it. `false` fits each frame alone. */
  learn?: boolean;
  /** Solver threads; one per core by default. */
  workers?: number;
  /** Called for each row or reading that is left out. Without it, they are summed up in a process warning. */
  onSkip?: (cause: string, detail: string) => void;
  /** Called for each assumption about the file, such as its time zone. */
  onRemark?: (text: string) => void;
}

/** Reads a site file and the files that it names. Rejects with an `InputError` that lists all that is wrong. */
export function loadSite(path: string): Promise<Site> {
  return formats.loadSite(path);
}

/** A site from the keys of a site file, with its ports written out. Throws an `InputError`. */
export function defineSite(keys: Record<string, unknown>): Site {
  return contracts.defineSite(keys as contracts.SiteFile);
}

/** The readings that the site's ports would give. The same seed gives the same readings. */
export function simulate(site: Site, simulation: Simulation): Sweep[] {
  const { paths } = simulation;
  const whole = paths.every((path) =>
    [path.azimuthDeg, path.elevationDeg, path.powerDbm, path.phaseDeg].every(Number.isFinite),
  );
  if (paths.length === 0 || !whole) {
    throw new contracts.InputError(
      'paths: give at least one, each with azimuthDeg, elevationDeg, powerDbm and phaseDeg',
    );
  }
  const issue = contracts.imperfectSimulationSchema.safeParse(simulation).error?.issues[0];
  if (issue) throw new contracts.InputError(`${issue.path.join('.')}: ${issue.message}`);
  return [...simulatedSweeps(site, simulation)];
}

const prepared = new WeakMap<Site, PreparedSite>();

/** The estimate of one sweep, or the one joint estimate of several. Throws an `InputError` if the method can't use them. */
export function solve(site: Site, readings: Sweep | Sweep[], options: SolveOptions = {}): Estimate {
  const sweeps = [readings].flat().map((sweep) => checked(sweep, site));
  checkOptions(options);
  if (sweeps.length === 0) throw new contracts.InputError('give at least one sweep');
  const ready = prepared.get(site) ?? prepareSite(site as contracts.Site);
  prepared.set(site, ready);
  try {
    return solveFrame(
      ready,
      { site: site.id, seq: 0, timeMs: null, ports: ready.portIds, frequenciesHz: site.band?.frequenciesHz, sweeps },
      options,
    ).estimate;
  } catch (error) {
    throw error instanceof MethodError ? new contracts.InputError(error.message) : error;
  }
}

/** The estimates of a readings file, in order, as the `solve` command prints them. */
export async function* solveFile(site: Site, path: string, options: SolveFileOptions = {}): AsyncGenerator<Estimate> {
  const { onSkip, onRemark, learn, ...solving } = options;
  checkOptions(solving);
  if (learn && (solving.method ?? 'fit') !== 'fit')
    throw new contracts.InputError('learn: the site model needs the fit method');
  const whole = site as contracts.Site;
  const frames = framesOfFile(whole, path, options);
  for await (const batch of solvedRecording(whole, frames, { ...solving, learn }))
    yield* batch.map(({ estimate }) => estimate);
}

/** The waves in what one moved antenna recorded, and the field that they make. Throws an `InputError`. */
export function scan(readings: ScanReadings, options: ScanOptions = {}): SolvedScan {
  return solvedScan(readings, options);
}

/** The same of a table or a folder of Touchstone files, as the `scan` command reads them. */
export function scanFile(path: string, options: ScanOptions & ScanFileOptions = {}): Promise<SolvedScan> {
  return solvedScanFile(path, options);
}

export interface Replayed {
  estimate: Estimate;
  events: SiteEvent[];
  /** On the frames at which the site model is fitted anew. */
  array?: ArrayReport;
}

/** What live monitoring would have made of each frame of a readings file, as the `replay` command prints it. */
export async function* replayFile(
  site: Site,
  path: string,
  options: Pick<SolveFileOptions, 'onSkip' | 'onRemark'> = {},
): AsyncGenerator<Replayed> {
  const whole = site as contracts.Site;
  const replayed = replayerOf(whole);
  for await (const batch of framesOfFile(whole, path, options))
    for (const { frame, events } of replayed(batch))
      yield {
        estimate: frame!.estimate,
        events: events.map(({ event }) => event),
        ...(frame!.array && { array: frame!.array }),
      };
}

function checkOptions({ method = 'fit', maxComponents = 1, workers = 1 }: SolveFileOptions): void {
  const within = (count: number, most: number): boolean => Number.isInteger(count) && count >= 1 && count <= most;
  if (!METHODS.includes(method)) throw new contracts.InputError(`method: expected one of ${METHODS.join(', ')}`);
  if (!within(workers, 256)) throw new contracts.InputError('workers: expected a whole number from 1 to 256');
  if (!within(maxComponents, contracts.MAX_COMPONENTS)) {
    throw new contracts.InputError(`maxComponents: expected a whole number from 1 to ${contracts.MAX_COMPONENTS}`);
  }
}

/** NaN and the −Infinity of a zero power become missing readings, as in a file. */
function checked({ powersDbm, phasesDeg, delaysMs }: Sweep, { ports, band }: Site): Sweep {
  const frequencies = band?.frequenciesHz.length ?? 1;
  const perPort = (key: keyof Sweep, values: readonly (number | null)[] = []): (number | null)[] => {
    if (
      values.length !== ports.length * frequencies ||
      values.some((value) => value !== null && typeof value !== 'number')
    ) {
      const each = band ? `, at each of its ${frequencies} frequencies in turn` : '';
      throw new contracts.InputError(
        `${key}: expected a number or null for each of the site's ${ports.length} ports${each}`,
      );
    }
    return Array.from(values, (value) => (Number.isFinite(value) ? value : null));
  };
  return {
    powersDbm: perPort('powersDbm', powersDbm),
    ...(phasesDeg && { phasesDeg: perPort('phasesDeg', phasesDeg) }),
    ...(delaysMs && { delaysMs: perPort('delaysMs', delaysMs) }),
  };
}
