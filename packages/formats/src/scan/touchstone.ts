// Touchstone files, as the IBIS Open Forum's specifications 1.1, 2.0 and 2.1 define them.
import { hertzPer, parseNumber, quoted } from '@fringewatch/contracts';
import { bytesOf, faultAt, openFile } from '../text/file.ts';
import { linesOf } from '../text/lines.ts';

export const TOUCHSTONE_NAME = /\.(?:[syzhg](\d+)p|ts)(?:\.gz)?$/i;

export interface Network {
  ports: number;
  /** S, Y, Z, H or G. */
  parameter: string;
  frequenciesHz: number[];
  /** The line on which each frequency's values begin. */
  lines: number[];
  /** One value as it is written, so not scaled by the reference resistance. Ports count from 1, as in S21. */
  valueAt(frequency: number, to: number, from: number): { re: number; im: number };
}

interface Options {
  hertz: number;
  parameter: string;
  format: string;
}

export async function readTouchstone(path: string): Promise<Network> {
  const lines: string[][] = [];
  const file = await openFile(path);
  try {
    const cutOff = (): never => {
      throw faultAt(path, null, 'the gzip data ends early');
    };
    for await (const batch of linesOf(bytesOf(file), path, cutOff)) lines.push(batch.lines);
  } finally {
    await file.close();
  }
  return parseTouchstone(lines.flat(), path);
}

/** A version 1 file has its number of ports only in its name. */
export function parseTouchstone(lines: readonly string[], name: string): Network {
  const keywords = new Map<string, { value: string; line: number }>();
  const data: { line: number; words: string[] }[] = [];
  let options: Options | undefined;
  let section = '';
  for (const [at, written] of lines.entries()) {
    const text = written.replace(/!.*|\cZ/, '').trim();
    const [, keyword, value] = /^\[([^\]]*)\](.*)/.exec(text) ?? [];
    const key = keyword?.toLowerCase().replace(/[\s_-]+/g, ' ');
    if (!text || (section === 'begin information' && key !== 'end information')) continue;
    if (key === 'end') break;
    if (key !== undefined) keywords.set((section = key), { value: value.trim().toLowerCase(), line: at + 1 });
    // Only the first option line counts.
    else if (text.startsWith('#')) options ??= optionsOf(text, name, at + 1);
    else if (!options) throw faultAt(name, at + 1, `expected a line such as "# GHz S MA R 50"; found ${quoted(text)}`);
    else if (section === '' || section === 'network data') data.push({ line: at + 1, words: text.split(/\s+/) });
  }

  const stated = (key: string, allowed: RegExp, expected: string): string | undefined => {
    const { value, line = null } = keywords.get(key) ?? {};
    if (value === undefined || allowed.test(value)) return value;
    throw faultAt(name, line, `expected ${expected}; found ${quoted(value)}`);
  };
  const version = stated('version', /^2\.[01]$/, 'version 2.0 or 2.1');
  const count = stated('number of frequencies', /^\d+$/, 'a number of frequencies');
  const order = stated('two port data order', /^(12_21|21_12)$/, '12_21 or 21_12');
  const matrix = stated('matrix format', /^(full|lower|upper)$/, 'Full, Lower or Upper') ?? 'full';
  const ports = Number(stated('number of ports', /^[1-9]\d*$/, 'a number of ports') ?? TOUCHSTONE_NAME.exec(name)?.[1]);
  if (!options || data.length === 0)
    throw faultAt(name, null, version ? 'there is no data under [Network Data]' : 'there is no network data');
  if (!(ports > 0)) throw faultAt(name, null, 'give [Number of Ports], or end the name as in .s2p');
  if (version && ports === 2 && matrix === 'full' && !order)
    throw faultAt(name, null, 'a two-port file of version 2 needs [Two-Port Data Order], to tell S21 from S12');

  const width = 1 + (matrix === 'full' ? 2 * ports * ports : ports * (ports + 1));
  const records = recordsOf(data, width, name, { mayHaveNoise: !version && ports === 2 });
  if (count !== undefined && Number(count) !== records.length) {
    const cause = `${count} frequencies are stated, but ${records.length} follow`;
    throw faultAt(name, keywords.get('number of frequencies')!.line, cause);
  }
  const { hertz, parameter, format } = options;
  const pairOf = (row: number, column: number): number => {
    const [low, high] = [Math.min(row, column), Math.max(row, column)];
    if (matrix === 'lower') return (high * (high + 1)) / 2 + low;
    if (matrix === 'upper') return low * ports - (low * (low + 1)) / 2 + high;
    return ports === 2 && order !== '12_21' ? column * ports + row : row * ports + column;
  };
  return {
    ports,
    parameter,
    frequenciesHz: records.map(({ values }) => Number((values[0] * hertz).toPrecision(14))),
    lines: records.map(({ line }) => line),
    valueAt(frequency, to, from) {
      const [first, second] = records[frequency].values.slice(1 + 2 * pairOf(to - 1, from - 1));
      if (format === 'RI') return { re: first, im: second };
      const [size, radians] = [format === 'DB' ? 10 ** (first / 20) : first, (second * Math.PI) / 180];
      return { re: size * Math.cos(radians), im: size * Math.sin(radians) };
    },
  };
}

/** The words come in any order and any case, and each has a default. */
function optionsOf(text: string, name: string, line: number): Options {
  const options = { hertz: 1e9, parameter: 'S', format: 'MA' };
  const words = text
    .slice(1)
    .toUpperCase()
    .replace(/\bR(\s*[\d.,][\d.,E+-]*)+/, '');
  for (const word of words.match(/\S+/g) ?? []) {
    if (hertzPer(word)) options.hertz = hertzPer(word)!;
    else if (/^[SYZHG]$/.test(word)) options.parameter = word;
    else if (/^(DB|MA|RI)$/.test(word)) options.format = word;
    else throw faultAt(name, line, `${quoted(word)} is no unit, parameter or format, as in "# GHz S MA R 50"`);
  }
  return options;
}

/** Each frequency begins a line, and may go on over several. */
function recordsOf(
  data: readonly { line: number; words: string[] }[],
  width: number,
  name: string,
  { mayHaveNoise }: { mayHaveNoise: boolean },
): { line: number; values: number[] }[] {
  const records: { line: number; values: number[] }[] = [];
  const wrongCount = ({ line, values }: (typeof records)[number], found = values.length): Error =>
    faultAt(name, line, `expected a frequency and ${width - 1} values; found ${found - 1} values`);
  for (const { line, words } of data) {
    const values = words.map((word) => {
      // Some analysers write a zero in dB as -inf, and some follow the computer's decimal comma.
      const value = /^-inf(inity)?$/i.test(word) ? -Infinity : parseNumber(word.replace(',', '.'));
      if (Number.isNaN(value)) throw faultAt(name, line, `${quoted(word)} is no number`);
      return value;
    });
    const last = records.at(-1);
    if (last && last.values.length < width) {
      if (last.values.length + values.length > width) throw wrongCount(last);
      last.values.push(...values);
      continue;
    }
    if (last && values[0] <= last.values[0]) {
      // In version 1, a frequency that doesn't rise begins the noise parameters.
      if (mayHaveNoise && values.length === 5) break;
      throw faultAt(name, line, `frequencies must rise, but ${values[0]} follows ${last.values[0]}`);
    }
    if (values.length > width) throw wrongCount({ line, values });
    records.push({ line, values });
  }
  if (records[records.length - 1].values.length < width) throw wrongCount(records[records.length - 1]);
  return records;
}
