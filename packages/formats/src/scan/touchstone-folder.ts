// A folder with one Touchstone file for each place.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { counted, firstFew, InputError, messageOf, quoted } from '@fringewatch/contracts';
import { faultAt } from '../text/file.ts';
import { decibelsOf } from './cell-values.ts';
import { Collected, MOST_READINGS } from './collected.ts';
import type { ScanFileOptions } from './options.ts';
import { placeInName, readStops, type Stop } from './stops.ts';
import { type Network, readTouchstone, TOUCHSTONE_NAME } from './touchstone.ts';

/** Frequencies that agree this well are the same, written with other digits. */
const SAME_FREQUENCY = 1e-7;

/** Without the hidden files that macOS leaves on a memory stick. */
export async function touchstoneNames(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error: unknown) => {
    throw faultAt(folder, null, messageOf(error));
  });
  return names.filter((name) => TOUCHSTONE_NAME.test(name) && !name.startsWith('.')).sort();
}

/** `wantedOf` is given the first file's frequencies, and says which of them to keep. */
export async function readTouchstoneFolder(
  folder: string,
  options: ScanFileOptions,
  wantedOf: (frequenciesHz: number[]) => Set<number>,
): Promise<Collected> {
  const stops = await stopsIn(folder, options);
  const collected = new Collected();
  collected.isInOrder = options.places !== undefined;
  const firstPath = join(folder, stops[0].name);
  const first = await readTouchstone(firstPath);
  const [to, from] = parameterOf(first, firstPath, options);
  const wanted = wantedOf(first.frequenciesHz.filter((hz) => hz > 0));
  if (wanted.size * stops.length > MOST_READINGS) {
    const cause = `${stops.length} files of ${wanted.size} frequencies are over ${MOST_READINGS} readings`;
    throw faultAt(folder, null, `${cause}; choose a part of the band with --frequency and --bandwidth`);
  }
  for (const { name, place, time } of stops) {
    const path = join(folder, name);
    const network = await readTouchstone(path);
    checkAlike(network, path, first, stops[0].name);
    first.frequenciesHz.forEach((frequencyHz, at) => {
      if (!wanted.has(frequencyHz)) return;
      const { re, im } = network.valueAt(at, to, from);
      const powerDbm = decibelsOf({ value: Math.hypot(re, im), unit: '' }, 'linear');
      const phaseDeg = (180 / Math.PI) * Math.atan2(im, re);
      collected.add({ place, frequencyHz, powerDbm, phaseDeg, time }, () => `${path}:${network.lines[at]}`);
    });
  }
  if (collected.points.length === 0)
    throw faultAt(
      folder,
      null,
      `S${to}${from} is zero in every file; choose another parameter, as in --level S${from}${to}`,
    );
  // A scalar analyser writes every phase as zero.
  collected.hasPhase = collected.points.some(({ phaseDeg }) => phaseDeg !== 0);
  return collected;
}

async function stopsIn(folder: string, options: ScanFileOptions): Promise<Stop[]> {
  const { places, onRemark } = options;
  const names = await touchstoneNames(folder);
  if (names.length === 0) throw faultAt(folder, null, 'this folder has no Touchstone files, such as x120mm.s2p');
  if (places !== undefined) {
    const stops = await readStops(places, names, options);
    const listed = new Set(stops.map(({ name }) => name));
    const others = names.filter((name) => !listed.has(name));
    if (others.length > 0)
      onRemark?.(`Left out ${counted(others.length, 'file')} that ${places} doesn't list: ${firstFew(others, 3)}.`);
    return stops;
  }
  const stops = names.map((name): Stop => {
    try {
      return { name, place: placeInName(name, options), time: NaN };
    } catch (error) {
      throw error instanceof InputError ? faultAt(join(folder, name), null, error.message) : error;
    }
  });
  if (
    names.every((name) => /-\d/.test(name)) &&
    stops.every(({ place }) => Object.values(place).every((at) => at <= 0))
  )
    onRemark?.(`The "-" in names such as ${names[0]} is read as a minus sign.`);
  // Neighbours come together, as in a table.
  const keyOf = ({ place }: Stop): number[] => Object.values(place).reverse();
  return stops.sort((a, b) => keyOf(a).reduce((order, value, at) => order || value - keyOf(b)[at], 0));
}

function parameterOf(
  { ports }: Network,
  path: string,
  { level, onRemark }: ScanFileOptions,
): [to: number, from: number] {
  if (level === undefined) {
    if (ports === 1) onRemark?.('The files have one port, so their one trace is taken for the transmission.');
    return [Math.min(ports, 2), 1];
  }
  const [, to, from] = (/^s(\d)(\d)$/i.exec(level) ?? /^s(\d+)[_,](\d+)$/i.exec(level) ?? []).map(Number);
  if (to >= 1 && from >= 1 && to <= ports && from <= ports) return [to, from];
  throw faultAt(path, null, `a file of ${counted(ports, 'port')} has no parameter ${quoted(level)}`);
}

function checkAlike(network: Network, path: string, first: Network, firstName: string): void {
  const { parameter, ports, frequenciesHz, lines } = network;
  if (parameter !== 'S') throw faultAt(path, null, `this holds ${parameter} parameters; save S parameters`);
  if (ports !== first.ports)
    throw faultAt(path, null, `${counted(ports, 'port')}, where ${firstName} has ${first.ports}`);
  const advice = 'measure every place with the same sweep';
  const at = frequenciesHz.findIndex((hz, index) => Math.abs(hz - first.frequenciesHz[index]) > SAME_FREQUENCY * hz);
  if (at >= 0)
    throw faultAt(
      path,
      lines[at],
      `${frequenciesHz[at]} Hz, where ${firstName} has ${first.frequenciesHz[at]} Hz; ${advice}`,
    );
  if (frequenciesHz.length !== first.frequenciesHz.length) {
    const cause = `${frequenciesHz.length} frequencies, where ${firstName} has ${first.frequenciesHz.length}`;
    throw faultAt(path, lines[lines.length - 1], `${cause}; ${advice}`);
  }
}
