// Options that are written with their unit, and bearings.
import { metresPer, parseNumber, splitQuantity } from '@fringewatch/contracts';
import type { Bearing } from '@fringewatch/field';
import { InvalidArgumentError } from 'commander';

const HERTZ_PER_UNIT: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9 };
/** Lower than this, the unit was surely left out. */
const LEAST_HZ = 3000;

function hertzOf(text: string): number {
  const [, number = '', unit = ''] = /^(.*?)\s*([kmg]?)(?:hz)?$/i.exec(text.trim()) ?? [];
  return Number((parseNumber(number) * HERTZ_PER_UNIT[unit.toLowerCase()]).toPrecision(14));
}

export function parseBandwidth(text: string): number {
  const hertz = hertzOf(text);
  if (hertz >= 1 && /[a-z]\s*$/i.test(text)) return hertz;
  throw new InvalidArgumentError('Give at least 1 Hz, with its unit, such as 6kHz or 20MHz.');
}

export function parseFrequency(text: string): number {
  const hertz = hertzOf(text);
  if (hertz >= LEAST_HZ && hertz <= 1e15) return hertz;
  throw new InvalidArgumentError('Give at least 3 kHz, with its unit, such as 14.1MHz or 2.4GHz.');
}

/** In metres, which is the unit if none is written. */
export function parseLength(text: string): number {
  const { digits = '', unit = '' } = splitQuantity(text) ?? {};
  const metres = parseNumber(digits) * (metresPer(unit || 'm') ?? NaN);
  if (metres > 0 && metres <= 1e9) return metres;
  throw new InvalidArgumentError('Give a length above zero, such as 0.5m or 20mm.');
}

export function bearingParser(lowestDeg: number): (text: string) => Bearing {
  return (text) => {
    const [azimuthDeg, elevationDeg, ...rest] = text.split(',').map((part) => parseNumber(part.trim()));
    if (rest.length === 0 && Math.abs(azimuthDeg - 180) <= 180 && elevationDeg >= lowestDeg && elevationDeg <= 90)
      return { azimuthDeg, elevationDeg };
    throw new InvalidArgumentError(
      `Give an azimuth from 0 to 360 and an elevation from ${lowestDeg} to 90, such as 40,12.`,
    );
  };
}
