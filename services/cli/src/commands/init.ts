import { writeFile } from 'node:fs/promises';
import { parse } from 'node:path';
import { defineSite, InputError, MAX_FREQUENCIES, messageOf, SAFE_NAME } from '@fringewatch/contracts';
import { type LayoutKind, LAYOUTS, layOut, unevenFrequencies } from '@fringewatch/estimation/design';
import { apertureOf, type Bearing, SPEED_OF_LIGHT_M_PER_S } from '@fringewatch/field';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { BAND_ADVICE, wantsBand } from '../design/advice.ts';
import { short } from '../design/figures.ts';
import { siteText } from '../design/site-text.ts';
import { wholeNumber } from '../options.ts';
import { note, print } from '../output.ts';
import { bearingParser, parseBandwidth, parseFrequency, parseLength } from '../quantity-options.ts';

interface Flags {
  frequency: number;
  ports: number;
  layout: LayoutKind;
  room?: number;
  anchor?: Bearing;
  range?: number;
  bandwidth?: number;
  frequencies?: number;
  name?: string;
  force?: true;
}

/** In wavelengths. Across less, every port reads much the same. */
const LEAST_ROOM = 0.5;
const USUAL_FREQUENCIES = 16;
/** With a band, frequencies do the work of ports. Directions still need a few ports, and three paths this many readings. */
const LEAST = { ports: 8, portsWithBand: 4, readings: 32 };
const WRITE_FAULTS: Record<string, string> = {
  EEXIST: 'exists already; add --force to replace it',
  ENOENT: 'its folder does not exist',
  EISDIR: 'is a folder; name a file in it',
  EACCES: 'you may not write there',
};

export function define(command: Command): void {
  command
    .argument('[site]', 'the file to write, or - for standard output', 'site.yaml')
    .requiredOption('--frequency <frequency>', "the signal's frequency, such as 14.1MHz or 2.4GHz", parseFrequency)
    .option(
      '--ports <count>',
      `how many detectors you have: at least ${LEAST.ports}, or ${LEAST.portsWithBand} with a band`,
      wholeNumber(LEAST.portsWithBand, 1024),
      24,
    )
    .addOption(new Option('--layout <kind>', 'sparse does the most with few ports').choices(LAYOUTS).default('sparse'))
    .option(
      '--room <length>',
      'the diameter of the ground available, or the height of a mast, such as 200m',
      parseLength,
    )
    .option('--anchor <azimuth,elevation>', 'the direction of the strongest path, in degrees', bearingParser(0))
    .option('--range <length>', "the distance to the transmitter along the anchor's path, such as 12km", parseLength)
    .option('--bandwidth <frequency>', 'read the signal across this band, such as 20MHz', parseBandwidth)
    .option(
      '--frequencies <count>',
      `the number of frequencies in that band (default: ${USUAL_FREQUENCIES})`,
      wholeNumber(2, MAX_FREQUENCIES),
    )
    .option('--name <name>', "the site's name (default: the file's)", parseName)
    .option('--force', 'replace the file if it exists')
    .addHelpText(
      'after',
      '\nExample:\n  fringewatch init mesa.yaml --frequency 10MHz --ports 24 --room 200 --anchor 40,12',
    )
    .action(init);
}

async function init(path: string, flags: Flags): Promise<void> {
  const { frequency: frequencyHz, layout: kind, room: roomM, anchor } = flags;
  const wavelengthM = SPEED_OF_LIGHT_M_PER_S / frequencyHz;
  if (roomM !== undefined && roomM < LEAST_ROOM * wavelengthM) {
    const leastM = short(LEAST_ROOM * wavelengthM, 3);
    throw new InputError(`--room: ${roomM} m is too little at this frequency; half a wavelength is ${leastM} m`);
  }
  if (kind === 'mast' && anchor) throw new InputError('--anchor: a mast is anchored by the ground, so leave this out');
  if (flags.frequencies && !flags.bandwidth) throw new InputError('--frequencies: give --bandwidth too');
  if (flags.range && !anchor) throw new InputError('--range: give the direction too, with --anchor');
  if (flags.bandwidth && flags.bandwidth > frequencyHz)
    throw new InputError('--bandwidth: must be at most the frequency');
  if (path.toLowerCase().endsWith('.json')) throw new InputError(`${path}: init writes YAML, so end the name in .yaml`);

  const id = flags.name ?? nameOf(path);
  const { bandwidth, frequencies: count = USUAL_FREQUENCIES, range: rangeM } = flags;
  if (flags.ports < LEAST.ports && !(bandwidth && flags.ports * count >= LEAST.readings)) {
    const needed = Math.ceil(LEAST.readings / flags.ports);
    throw new InputError(
      `--ports: ${flags.ports} ports need a band of at least ${needed} frequencies; give --bandwidth, or ${LEAST.ports} ports`,
    );
  }
  if (flags.ports < LEAST.ports && kind !== 'sparse' && kind !== 'ring' && kind !== 'mast')
    throw new InputError(`--layout: a ${kind} needs at least ${LEAST.ports} ports; use sparse`);
  const layout = layOut({ kind, ports: flags.ports, wavelengthM, roomM });
  const band = bandwidth ? { frequenciesHz: unevenFrequencies(frequencyHz, bandwidth, count) } : undefined;
  // Never write a file that the other commands would refuse.
  const site = defineSite({ site: id, frequencyHz, ports: layout.ports, band });
  const text = siteText({ id, frequencyHz, kind, layout, anchor, rangeM, band: site.band });
  if (path === '-') return print(text);

  try {
    await writeFile(path, text, { flag: flags.force ? 'w' : 'wx' });
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    throw new InputError(`${path}: ${WRITE_FAULTS[code] ?? messageOf(error)}`);
  }
  const spanM = short((apertureOf(site)?.span ?? 0) * wavelengthM, 3);
  note(`Wrote ${path}: ${flags.ports} ports over ${spanM} m. To see what they can do: fringewatch check ${path}`);
  if (wantsBand(site)) note(BAND_ADVICE);
}

function nameOf(path: string): string {
  const name = parse(path).name.replace(/[^\w-]+/g, '-');
  return SAFE_NAME.test(name) ? name : 'site';
}

function parseName(text: string): string {
  if (SAFE_NAME.test(text)) return text;
  throw new InvalidArgumentError('Use up to 64 letters, digits, _ and -, starting with a letter or digit.');
}
