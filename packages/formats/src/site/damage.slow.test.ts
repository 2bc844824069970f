import fc from 'fast-check';
import { expect, it } from 'vitest';
import { refusalOf, YAML } from './testing.ts';

it('gives a message after any damage to a site file, and never crashes', async () => {
  const damage = fc.array(fc.tuple(fc.nat(YAML.length - 1), fc.constantFrom(...'\n\t "\'[]{}:,&*!#-?|0')), {
    minLength: 1,
    maxLength: 4,
  });
  const property = fc.asyncProperty(damage, async (changes) => {
    const text = changes.reduce((signs, [at, sign]) => signs.with(at, sign), [...YAML]).join('');
    expect(await refusalOf(text)).toMatch(/^(it was accepted|site.yaml|\d+ problems in)/);
  });
  await fc.assert(property, { seed: 1, numRuns: 600 });
});
