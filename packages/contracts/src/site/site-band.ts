import { type Band, bandRepeatM, bandResolutionM } from '@fringewatch/field';
import { z } from 'zod';
import type { Problem } from './problems.ts';
import { MAX_FREQUENCIES, MAX_SWEEP_READINGS } from './site.ts';

/** The search for a path's delay grows with the number of resolution cells that it covers. */
const MOST_CELLS = 4096;
/** Uneven steps may never repeat. The search then covers this many cells for each frequency. */
const CELLS_PER_FREQUENCY = 4;

export const bandSchema = z.strictObject({
  frequenciesHz: z.array(z.number().positive()).min(2).max(MAX_FREQUENCIES).optional(),
  /** In the place of the list: even steps, as an analyser is set. */
  startHz: z.number().positive().optional(),
  stopHz: z.number().positive().optional(),
  count: z.int().min(2).max(MAX_FREQUENCIES).optional(),
  longestExcessM: z.number().positive().optional(),
});

type WrittenBand = z.output<typeof bandSchema>;

/** The frequencies as they are listed or stepped, or else the key at fault and what is wrong. */
function frequenciesOf({
  frequenciesHz,
  startHz,
  stopHz,
  count,
}: WrittenBand): number[] | { key: string; message: string } {
  const stepped = Object.entries({ startHz, stopHz, count });
  const [given] = stepped.find(([, value]) => value !== undefined) ?? [];
  const [missing] = stepped.find(([, value]) => value === undefined) ?? [];
  const forms = 'give either frequenciesHz, or startHz, stopHz and count';
  if (frequenciesHz) return given ? { key: given, message: forms } : frequenciesHz;
  if (!startHz || !stopHz || !count)
    return { key: given ? missing! : 'frequenciesHz', message: `is missing; ${forms}` };
  if (stopHz <= startHz) return { key: 'stopHz', message: 'must be above startHz' };
  return Array.from({ length: count }, (_, at) =>
    Number((startHz + ((stopHz - startHz) * at) / (count - 1)).toPrecision(14)),
  );
}

/** The band in ascending order, with its default. What is wrong with it is added to `problems`. */
export function bandOf(written: WrittenBand, problems: Problem[]): Band | undefined {
  const complain = (key: string, message: string): number => problems.push({ path: ['band', key], message });
  const found = frequenciesOf(written);
  if (!Array.isArray(found)) return void complain(found.key, found.message);
  const frequenciesHz = found.toSorted((a, b) => a - b);
  const twice = frequenciesHz.find((hz, index) => hz === frequenciesHz[index - 1]);
  if (twice !== undefined) {
    complain('frequenciesHz', `${twice} Hz is listed twice`);
    return { frequenciesHz, longestExcessM: 0 };
  }
  if (frequenciesHz[frequenciesHz.length - 1] > 10 * frequenciesHz[0]) {
    complain(
      written.stopHz ? 'stopHz' : 'frequenciesHz',
      'the highest is over ten times the lowest; check that all are in hertz, or have a unit',
    );
  }
  const cellM = bandResolutionM(frequenciesHz);
  const cells = Math.min(MOST_CELLS, CELLS_PER_FREQUENCY * frequenciesHz.length);
  const { longestExcessM = Math.min(bandRepeatM(frequenciesHz, 2 * cells) / 2, cells * cellM) } = written;
  if (longestExcessM > MOST_CELLS * cellM) {
    const mostM = Number((MOST_CELLS * cellM).toPrecision(3));
    complain(
      'longestExcessM',
      `must be at most about ${mostM} m, which is ${MOST_CELLS} times what this band resolves`,
    );
  }
  return { frequenciesHz, longestExcessM };
}

export const centreOf = ({ frequenciesHz }: Band): number =>
  (frequenciesHz[0] + frequenciesHz[frequenciesHz.length - 1]) / 2;

export function bandProblems({ frequenciesHz }: Band, frequencyHz: number, portCount: number): Problem[] {
  const problems: Problem[] = [];
  const [lowHz, highHz] = [frequenciesHz[0], frequenciesHz[frequenciesHz.length - 1]];
  if (frequencyHz < lowHz || frequencyHz > highHz) {
    const message = `the site's frequency, ${frequencyHz} Hz, is outside the band, ${lowHz} to ${highHz} Hz; leave it out to use the centre`;
    problems.push({ path: ['band'], message });
  }
  if (portCount * frequenciesHz.length > MAX_SWEEP_READINGS) {
    const message =
      `${portCount} ports at ${frequenciesHz.length} frequencies are over ${MAX_SWEEP_READINGS} readings a sweep; ` +
      `list at most ${Math.floor(MAX_SWEEP_READINGS / portCount)} frequencies`;
    problems.push({ path: ['band', 'frequenciesHz'], message });
  }
  return problems;
}
