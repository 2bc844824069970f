import { csvRow } from '@fringewatch/formats/output';
import { expect, it } from 'vitest';
import { printable } from './output.ts';

it('keeps text from running as a formula, and leaves numbers as numbers', () => {
  expect(csvRow(['=1+1', '+a', '-a', '@a', ' =a', -61.2, 'a-1', null, true])).toBe(
    "'=1+1,'+a,'-a,'@a,' =a,-61.2,a-1,,true\n",
  );
});

it('quotes whatever a spreadsheet of any country could split', () => {
  expect(csvRow(['a,b', 'a;=b', 'a\tb', 'a\nb', 'say "a"'])).toBe('"a,b","a;=b","a\tb","a\nb","say ""a"""\n');
});

it('keeps control characters from the terminal', () => {
  expect(printable('a\x1b[2J\r\nb')).toBe('a\uFFFD[2J\uFFFD\nb');
});
