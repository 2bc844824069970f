// The columns of a scan table that hold what was read: levels and phases, or real and imaginary parts.
import { degreesPer, hertzPer, InputError, parseNumber, quoted } from '@fringewatch/contracts';
import { type Column, columnOf, columnStated, keyOfName } from '../table/columns.ts';
import type { Block } from '../table/rows.ts';
import { decibelsOf, degreesOf, isLevelUnit, quantityIn } from './cell-values.ts';
import type { ScanFileOptions } from './options.ts';

type Role = 'level' | 'phase' | 'real' | 'imaginary';

const WORDS: [Role, RegExp][] = [
  ['phase', /phase|^(s\d\d)?(arg|ang|angle)(?=s\d\d$)|(?<=^s\d\d)(arg|ang|angle)$|^arg$/],
  ['real', /real|^re(?=(s\d\d)?$)|(?<=^s\d\d)re$|^i$/],
  ['imaginary', /imag(inary)?|^im(?=(s\d\d)?$)|(?<=^s\d\d)im$|^q$/],
  [
    'level',
    /(log|lin)?mag(nitude)?|amplitude|^ampl?$|level|power|pegel|rssi|^rss$|^signal(strength)?$|^(e?field(strength)?|gain)$/,
  ],
];
const FREQUENCY_IN_NAME = /(?:(?:at|@)\s*)?(?<![a-z\d.,])(\d+(?:[.,]\d+)?)[\s_]*([kmg]?hz)/i;

export interface SignalColumn {
  at: number;
  role: Role;
  /** Without the frequency. */
  column: Column;
  /** What is left of its name beside its role, such as `s21`. */
  subject: string;
  frequencyHz?: number;
}

/** `taken` are the columns that are known to hold something else. */
export function signalColumns(columns: readonly Column[], taken: readonly number[]): SignalColumn[] {
  return columns.flatMap((whole, at): SignalColumn[] => {
    if (taken.includes(at)) return [];
    const [written, digits, unit] = FREQUENCY_IN_NAME.exec(whole.text) ?? [];
    const frequencyHz = written
      ? Number((parseNumber(digits.replace(',', '.')) * hertzPer(unit)!).toPrecision(14))
      : undefined;
    const rest = written ? columnOf(whole.text.replace(written, '').replace(/\(\s*\)/, ''), whole.unitBelow) : whole;
    const column = { ...rest, text: whole.text };
    // In "Re(S21)" the brackets hold no unit.
    const isOf = /^s\d\d$/i.test(column.unit);
    const name = column.name + (isOf ? keyOfName(column.unit) : '');
    if (isOf) column.unit = '';
    const [role, words] = WORDS.find(([, pattern]) => pattern.test(name)) ?? [];
    if (role === 'level' && !column.unit && /lin(ear)?(mag|$)/.test(name)) column.unit = 'linear';
    const isSignal = /^s\d\d$/.test(name) || (written && !name);
    const isAngle = degreesPer(column.unit) !== undefined;
    const own =
      role ??
      (isSignal
        ? isAngle
          ? 'phase'
          : 'level'
        : /^db|w$/i.test(column.unit) && isLevelUnit(column.unit)
          ? 'level'
          : undefined);
    // A battery's level in percent is none of ours.
    if (!own || (own === 'level' && column.unit === '%')) return [];
    return [{ at, role: own, column, subject: words ? name.replace(words, '') : name, frequencyHz }];
  });
}

/** One reading of each row. Its level is NaN where the row has none. */
export interface Signal {
  frequencyHz?: number;
  hasPhase: boolean;
  read(cells: string[]): { powerDbm: number; phaseDeg: number };
}

/** One signal for each frequency that the header names, or just one. Throws an InputError with the cause. */
export function signalsOf(block: Block, all: SignalColumn[], options: ScanFileOptions): Signal[] {
  const { columns } = block.header;
  const { level } = options;
  let found = all;
  if (level !== undefined) {
    const stated = columnStated(columns, level);
    const isMeant = ({ at, subject }: SignalColumn): boolean => stated.includes(at) || subject === keyOfName(level);
    found = all.filter((each) => each.role === 'phase' || isMeant(each));
    if (!found.some(isMeant)) {
      if (stated.length === 0) throw new InputError(`there is no column ${quoted(level)}`);
      found.push({ at: stated[0], role: 'level', column: columns[stated[0]], subject: columns[stated[0]].name });
    }
  }
  return [...new Set(found.map(({ frequencyHz }) => frequencyHz))].map((frequencyHz) => {
    const only = (role: Role, subject?: string): SignalColumn | undefined => {
      const same = found.filter((each) => each.role === role && each.frequencyHz === frequencyHz);
      const own = same.filter((each) => each.subject === subject);
      // The phase of S11 doesn't go with the level of S21.
      const isOthers = (each: SignalColumn): boolean =>
        [each.subject, subject].every((one) => /^s\d\d$/.test(one ?? ''));
      const [first, second] = own.length > 0 ? own : same.filter((each) => !isOthers(each));
      if (!second) return first;
      const remedy = role === 'phase' ? 'rename or remove one' : 'choose one with --level';
      throw new InputError(
        `both ${quoted(first.column.text)} and ${quoted(second.column.text)} could be the ${role === 'phase' ? role : 'level'}; ${remedy}`,
      );
    };
    const size = only('level');
    const phase = size && only('phase', size.subject);
    const real = phase ? undefined : only('real', size?.subject);
    const imaginary = real && only('imaginary', real.subject);
    if (real && imaginary) return { frequencyHz, ...cartesian(real, imaginary) };
    if (!size) throw new InputError('there is no column of levels, such as "S21 (dB)"; name it with --level');
    return { frequencyHz, ...polar(block, size, phase, options) };
  });
}

function cartesian(real: SignalColumn, imaginary: SignalColumn): Signal {
  return {
    hasPhase: true,
    read(cells) {
      const [re, im] = [real, imaginary].map(({ at, column }) => quantityIn(cells[at], column).value);
      const powerDbm = decibelsOf({ value: Math.hypot(re, im), unit: '' }, 'linear');
      return { powerDbm, phaseDeg: (180 / Math.PI) * Math.atan2(im, re) };
    },
  };
}

/** The unit of a column of levels, for the cells that name none. Negative numbers can only be decibels. */
export function levelUnitOf({ rows }: Block, ats: number[], column: Column, { levelUnit }: ScanFileOptions): string {
  const unit = column.unit || levelUnit;
  if (unit) return (decibelsOf({ value: 1, unit }, unit), unit);
  const saysDecibels = (cell = ''): boolean =>
    /^[\s'"=(]*[-\u2010-\u2015\u2212]\s?[\d.,]|\d\s*(db|[mµun]?w)/i.test(cell);
  if (rows.some(({ cells }) => ats.some((at) => saysDecibels(cells[at])))) return 'dB';
  throw new InputError(`${quoted(column.text)} names no unit; give --level-unit dB, mW, or linear for an amplitude`);
}

function polar(block: Block, size: SignalColumn, phase: SignalColumn | undefined, options: ScanFileOptions): Signal {
  const unit = levelUnitOf(block, [size.at], size.column, options);
  const written = phase && block.rows.map(({ cells }) => cells[phase.at] ?? '').filter((cell) => /[1-9]/.test(cell));
  // A scalar instrument leaves the column empty, or fills it with zeros.
  const angle = written?.length ? phase : undefined;
  if (phase && !angle) options.onRemark?.(`${quoted(phase.column.text)} holds no phases, so only the levels are used.`);
  if (angle) degreesOf({ value: 0, unit: angle.column.unit });
  if (angle && !angle.column.unit && written!.every((cell) => Math.abs(parseNumber(cell.replace(',', '.'))) < 6.3))
    throw new InputError(
      `${quoted(angle.column.text)} may be in degrees or radians; name its unit, as in "phase (deg)"`,
    );
  return {
    hasPhase: angle !== undefined,
    read: (cells) => ({
      powerDbm: decibelsOf(quantityIn(cells[size.at], size.column), unit),
      phaseDeg: angle ? degreesOf(quantityIn(cells[angle.at], angle.column)) : 0,
    }),
  };
}
