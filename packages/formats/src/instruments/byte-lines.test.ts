import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LONGEST_LINE_BYTES } from '../text/line-splitter.ts';
import { ByteLines } from './byte-lines.ts';

const textsOf = (bytes: Buffer) => new ByteLines(() => {}).push(bytes).map(({ text }) => text);

it('gives the same lines and offsets however the bytes are cut up', () => {
  const bytes = Buffer.from('\ufeffa0=1\r\n\r\n47 dBµV\rb\tc\t\n  \nhalf');
  const expected = [
    { text: 'a0=1', endByte: 8 },
    { text: '47 dBµV', endByte: 20 },
    { text: 'b\tc\t', endByte: 25 },
  ];
  const property = fc.property(fc.array(fc.nat(bytes.length)), (cuts) => {
    const edges = [0, ...cuts.sort((a, b) => a - b), bytes.length];
    const splitter = new ByteLines(() => {});
    expect(edges.slice(1).flatMap((end, i) => splitter.push(bytes.subarray(edges[i], end)))).toEqual(expected);
    expect(splitter.unfinished()).toBe('half');
  });
  fc.assert(property, { seed: 1 });
});

it('reads UTF-16 and Latin-1', () => {
  expect(textsOf(Buffer.from('\ufeffa0,-61\r\na1,-62\r\n', 'utf16le'))).toEqual(['a0,-61', 'a1,-62']);
  expect(textsOf(Buffer.from('47 dBµV\n', 'latin1'))).toEqual(['47 dBµV']);
});

it('skips all of an endless line, counts it once and holds none of it', () => {
  let overlong = 0;
  const splitter = new ByteLines(() => overlong++);
  for (let i = 0; i < 5; i++) splitter.push(Buffer.alloc(LONGEST_LINE_BYTES / 2, '1'));
  expect(splitter.unfinished()).toBe('');
  expect(splitter.push(Buffer.from('1\nnext\n')).map(({ text }) => text)).toEqual(['next']);
  expect(overlong).toBe(1);
});
