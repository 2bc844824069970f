import { InputError } from '@fringewatch/contracts';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { csv, read } from '../testing.ts';
import { CLEAN, LONG, SHAPES } from './testing.ts';

describe.each(SHAPES)('a %s file', (_, table) => {
  it('never takes a cut-off line for a reading, wherever it is cut', async () => {
    const text = csv(table);
    const lastRowAt = text.length - csv(table.slice(-1)).length;
    const whole = CLEAN.slice(0, table === LONG ? -1 : -3);
    for (let end = lastRowAt + 1; end < text.length - 1; end++) {
      const cut = text.slice(0, end);
      for (const rest of ['', '\0\0\0\0', csv(table.slice(0, 1)), `\n${csv(table.slice(0, 1))}`]) {
        const { readings, skips } = await read(cut + rest);
        expect(readings, JSON.stringify(cut.slice(lastRowAt) + rest)).toEqual(whole);
        expect(skips).toEqual([expect.stringMatching(`^cut-off line ${table.length}:`)]);
      }
    }
  });

  it('gives readings or a message after any damage, and never crashes', async () => {
    const bytes = Buffer.from(csv(table));
    const signs = fc.constantFrom(...Buffer.from('\0\n\r\t ",;|#-.:e9\xff', 'latin1'));
    const damage = fc.array(fc.tuple(fc.nat(bytes.length - 1), signs), { minLength: 1, maxLength: 12 });
    const property = fc.asyncProperty(damage, async (changes) => {
      const damaged = Buffer.from(bytes);
      for (const [at, sign] of changes) damaged[at] = sign;
      const outcome = await read(damaged).catch((error) => error);
      if (outcome instanceof Error) return void expect(outcome).toBeInstanceOf(InputError);
      for (const { powerDbm, timeMs = 0 } of outcome.readings) {
        expect(Math.abs(powerDbm ?? 0)).toBeLessThanOrEqual(300);
        expect(new Date(timeMs).getTime()).toBe(timeMs);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });
});
