import { findLines, type Port, SPEED_OF_LIGHT_M_PER_S } from '@fringewatch/field';
import type { z } from 'zod';
import { InputError } from '../errors.ts';
import { describeProblem, type KeyPath, plainWords, type Problem, problemsOf } from './problems.ts';
import { bandOf, bandProblems, centreOf } from './site-band.ts';
import { anchorProblems, usableAperture } from './site-geometry.ts';
import { lackedPort, layoutOf } from './site-layout.ts';
import { type SiteFile, siteSchema, type SiteSettings } from './site-schema.ts';
import type { Site } from './site.ts';
import { checkSources } from '../source-problems.ts';

/** A site from the keys of a site file, with its ports and calibration written out. Throws an InputError. */
export function defineSite(keys: SiteFile, folder = '.'): Site {
  const site = siteOrProblems(keys, folder);
  if (Array.isArray(site)) throw new InputError(site.map(describeProblem).join('\n'));
  return site;
}

/** Finds all that is wrong at once: the keys that are well formed are also checked against each other. */
export function siteOrProblems(keys: unknown, folder: string): Site | Problem[] {
  const parsed = siteSchema.safeParse(keys, { error: plainWords });
  const problems = problemsOf(parsed.error?.issues ?? []);
  if (typeof keys !== 'object' || keys === null || Array.isArray(keys)) return problems;
  const settings = parsed.data ?? wellFormed(keys as Record<string, unknown>);
  const faulty = (...names: string[]): boolean => problems.some(({ path }) => names.includes(String(path[0])));

  const band = settings.band && bandOf(settings.band, problems);
  if (!faulty('frequencyHz', 'wavelengthM', 'band')) problems.push(...wavelengthProblems(settings));
  const frequencyHz = settings.wavelengthM
    ? SPEED_OF_LIGHT_M_PER_S / settings.wavelengthM
    : (settings.frequencyHz ?? (band ? centreOf(band) : NaN));
  const wavelengthM = settings.wavelengthM ?? SPEED_OF_LIGHT_M_PER_S / frequencyHz;
  const listed = writtenOut(settings.ports, 'ports', problems) ?? [];
  const calibration = writtenOut(settings.calibration, 'calibration', problems) ?? {};
  if (faulty('ports', 'lines')) return problems;

  const { ports, lines } = layoutOf(listed, settings.lines, problems);
  if (ports.length === 0 && faulty('lines')) return problems;
  const offsetsDb = perPort(calibration, ports, ['calibration'], problems);
  const offsetsDeg = perPort(settings.phase?.offsetsDeg ?? {}, ports, ['phase', 'offsetsDeg'], problems);
  problems.push(...recordingProblems(settings, ports));
  const frequenciesHz = band?.frequenciesHz ?? [frequencyHz];
  problems.push(
    ...checkSources({ ports, frequenciesHz, sources: settings.sources ?? [], sweep: settings.sweep ?? { combine: 1 } }),
  );
  if (!faulty('frequencyHz', 'wavelengthM', 'band')) {
    if (band) problems.push(...bandProblems(band, frequencyHz, ports.length));
    const aperture = usableAperture(ports, wavelengthM);
    if (typeof aperture === 'string') problems.push({ path: ['ports'], message: aperture });
    else if (settings.anchor) problems.push(...anchorProblems(settings.anchor, settings.sector, aperture));
  }
  if (!parsed.success || problems.length > 0) return problems;

  const { site: id, calibration: _, band: written, phase, ...rest } = parsed.data;
  const geometry = { frequencyHz, wavelengthM, ports, lines: lines ?? findLines(ports), ...(band && { band }) };
  const bound = written && written.longestExcessM === undefined && { isExcessUnbounded: true as const };
  return { ...rest, ...geometry, ...bound, id, folder, offsetsDb, phase: { sign: phase.sign, offsetsDeg } };
}

function wellFormed(keys: Record<string, unknown>): Partial<SiteSettings> {
  const schemas = Object.entries<z.ZodType>(siteSchema.shape);
  return Object.fromEntries(schemas.map(([key, schema]) => [key, schema.safeParse(keys[key]).data]));
}

function wavelengthProblems({ frequencyHz, wavelengthM, band }: Partial<SiteSettings>): Problem[] {
  if (!frequencyHz && !wavelengthM && !band)
    return [{ path: ['frequencyHz'], message: 'missing; give it, or wavelengthM' }];
  return frequencyHz && wavelengthM ? [{ path: ['wavelengthM'], message: 'give this or frequencyHz, not both' }] : [];
}

function recordingProblems({ recording, sweep }: Partial<SiteSettings>, ports: Port[]): Problem[] {
  const problems: Problem[] = [];
  const ids = new Set(ports.map(({ id }) => id));
  const names = new Set<string>();
  for (const [id, name] of Object.entries(recording?.ports ?? {})) {
    const path = ['recording', 'ports', id];
    if (!ids.has(id)) problems.push({ path, message: lackedPort(id, ports, problems) });
    if (names.has(name)) problems.push({ path, message: 'another port has the same name' });
    names.add(name);
  }
  if (Array.isArray(recording?.time) && !recording.timeFormat)
    problems.push({ path: ['recording', 'time'], message: 'a time in several columns needs recording.timeFormat' });
  if (recording?.timeFormat && (recording.timeUnit || recording.epoch))
    problems.push({ path: ['recording', 'timeFormat'], message: 'give either this, or timeUnit and epoch' });
  if (recording?.holdSeconds && sweep && !sweep.periodSeconds) {
    problems.push({
      path: ['recording', 'holdSeconds'],
      message: 'a value is held from slot to slot, so set sweep.periodSeconds',
    });
  }
  return problems;
}

function writtenOut<Value>(value: Value | string, key: string, problems: Problem[]): Value | undefined {
  if (typeof value !== 'string') return value;
  problems.push({ path: [key], message: 'only a site that is loaded from a file can name another file' });
  return undefined;
}

function perPort(byId: Record<string, number>, ports: Port[], path: KeyPath, problems: Problem[]): number[] {
  const values = new Map(Object.entries(byId));
  const ids = new Set(ports.map(({ id }) => id));
  for (const id of values.keys()) {
    if (!ids.has(id)) problems.push({ path: [...path, id], message: lackedPort(id, ports, problems) });
  }
  return ports.map(({ id }) => values.get(id) ?? 0);
}

/** The names of a site file's ports, for reading the files that refer to them. Null when they can't be told. */
export function portIdsOf(keys: Record<string, unknown>): string[] | null {
  const { data } = siteSchema.pick({ ports: true, lines: true }).safeParse({ ports: keys.ports, lines: keys.lines });
  return data && Array.isArray(data.ports) ? layoutOf(data.ports, data.lines, []).ports.map(({ id }) => id) : null;
}
