// The numbers are those of the examples in the IBIS Open Forum's Touchstone specifications, 1.1 and 2.0.
import { describe, expect, it } from 'vitest';
import { type Network, parseTouchstone } from './touchstone.ts';

const parsed = (name: string, text: string) => parseTouchstone(text.split('\n'), name);

function polar(network: Network, frequency: number, to: number, from: number) {
  const { re, im } = network.valueAt(frequency, to, from);
  return [Math.hypot(re, im), (180 / Math.PI) * Math.atan2(im, re)].map((value) => Number(value.toFixed(6)));
}

const FOUR_PORTS = [
  ['0.60 161.24', '0.40 -42.20', '0.42 -66.58', '0.53 -79.34'],
  ['0.40 -42.20', '0.60 161.20', '0.53 -79.34', '0.42 -66.58'],
  ['0.42 -66.58', '0.53 -79.34', '0.60 161.24', '0.40 -42.20'],
  ['0.53 -79.34', '0.42 -66.58', '0.40 -42.20', '0.60 161.24'],
];
const TWO_PORTS = '2 .95 -26 3.57 157 .04 76 .66 -14\n22 .60 -144 1.30 40 .14 40 .56 -85';
const version2 = (order: string) =>
  `[Version] 2.0\n#\n[Number of Ports] 2\n[Two-Port Data Order] ${order}\n[Number of Frequencies] 2\n` +
  `[Number of Noise Frequencies] 2\n[Reference] 50 25.0\n[Network Data]\n${TWO_PORTS}\n` +
  '[Noise Data]\n4 .7 .64 69 19\n18 2.7 .46 -33 20\n[End]';

describe('the examples of the specifications', () => {
  it('one port', () => {
    const network = parsed(
      'a.s1p',
      '!1-port S-parameter file\n# MHz S MA R 50\n!freq magS11 angS11\n2.000 0.894 -12.136',
    );
    expect(network).toMatchObject({ ports: 1, parameter: 'S', frequenciesHz: [2e6] });
    expect(polar(network, 0, 1, 1)).toEqual([0.894, -12.136]);
  });

  it('impedances', () => {
    const network = parsed(
      'a.s1p',
      '# MHz Z MA R 75\n100 0.99 -4\n200 0.80 -22\n300 0.707 -45\n400 0.40 -62\n500 0.01 -89',
    );
    expect(network).toMatchObject({ parameter: 'Z', frequenciesHz: [1e8, 2e8, 3e8, 4e8, 5e8] });
    expect(polar(network, 4, 1, 1)).toEqual([0.01, -89]);
  });

  it('two ports, in which 21 comes before 12', () => {
    const network = parsed('a.s2p', '# KHz H MA R 1\n2 .95 -26 3.57 157 .04 76 .66 -14');
    expect(network).toMatchObject({ parameter: 'H', frequenciesHz: [2000] });
    expect([polar(network, 0, 2, 1), polar(network, 0, 1, 2)]).toEqual([
      [3.57, 157],
      [0.04, 76],
    ]);
  });

  it('real and imaginary parts', () => {
    const network = parsed(
      'a.S2P',
      `# GHZ S RI R 50.0
      1.0000 0.3926 -0.1211 -0.0003 -0.0021 -0.0003 -0.0021 0.3926 -0.1211
      2.0000 0.3517 -0.3054 -0.0096 -0.0298 -0.0096 -0.0298 0.3517 -0.3054
      10.000 0.3419 0.3336 -0.0134 0.0379 -0.0134 0.0379 0.3419 0.3336`,
    );
    expect(network.frequenciesHz).toEqual([1e9, 2e9, 1e10]);
    expect(network.valueAt(2, 2, 1)).toEqual({ re: -0.0134, im: 0.0379 });
  });

  it.each([
    ['a.s2p', `#\n${TWO_PORTS}\n! NOISE PARAMETERS\n4 .7 .64 69 .38\n18 2.7 .46 -33 .40`, 1.3],
    ['a.ts', version2('21_12'), 1.3],
    ['a.ts', version2('12_21'), 0.14],
  ])('default options and noise data, in %s', (name, text, size) => {
    const network = parsed(name, text);
    expect(network.frequenciesHz).toEqual([2e9, 22e9]);
    expect(polar(network, 1, 2, 1)).toEqual([size, 40]);
  });

  const rows = (kept: (row: string[], at: number) => string[]) =>
    `5.00000 ${FOUR_PORTS.map((row, at) => `${kept(row, at).join(' ')} !row ${at + 1}`).join('\n')}`;
  const head = (format: string) =>
    '[Version] 2.0\n# GHz S MA R 50\n[Number of Ports] 4\n[Number of Frequencies] 1\n[Reference] 50 75\n0.01 0.01\n' +
    `[Matrix Format] ${format}\n[Begin Information]\n[Anything] 1\nat all\n[End Information]\n[Network Data]\n`;
  it.each([
    ['version 1', `# GHZ S MA R 50\n${rows((row) => row)}`],
    ['a full matrix', head('Full') + rows((row) => row)],
    ['a lower triangle', head('Lower') + rows((row, at) => row.slice(0, at + 1))],
    ['an upper triangle', head('Upper') + rows((row, at) => row.slice(at))],
  ])('four ports, as %s', (_, text) => {
    const network = parsed('a.s4p', text);
    expect(FOUR_PORTS.map((row, to) => row.map((_, from) => polar(network, 0, to + 1, from + 1)))).toEqual(
      FOUR_PORTS.map((row) => row.map((pair) => pair.split(' ').map(Number))),
    );
  });
});

it('reads decibels, options in any order, and three ports by rows', () => {
  const network = parsed('a.s3p', '# r 75 db hz\n# GHz RI\n1e9 0 0 -6 0 0 0\n-20 90 0 0 0 0\n0 0 0 0 -inf 0');
  expect(network.frequenciesHz).toEqual([1e9]);
  expect([polar(network, 0, 2, 1), polar(network, 0, 3, 3)]).toEqual([
    [0.1, 90],
    [0, 0],
  ]);
});

it.each([
  ['1 0 0', 'a.s2p:1: expected a line such as'],
  ['# GHz S XY\n1 0 0', 'a.s2p:1: "XY" is no unit'],
  ['#\n1 1 0 1 0 1 0 1 O', 'a.s2p:2: "O" is no number'],
  ['#\n1 1 0 1 0\n2 1 0 1 0 1 0 1 0', 'a.s2p:2: expected a frequency and 8 values; found 4'],
  ['#\n1 1 0 1 0 1 0 1 0\n2 1 0', 'a.s2p:3: expected a frequency and 8 values; found 2'],
  ['#\n2 1 0 1 0 1 0 1 0\n1 1 0 1 0 1 0 1 0', 'a.s2p:3: frequencies must rise'],
  ['! nothing\n#', 'a.s2p: there is no network data'],
  [version2('21_12').replace('Frequencies] 2', 'Frequencies] 3'), 'a.s2p:5: 3 frequencies are stated, but 2 follow'],
  [version2('21_12').replace(/\[Two.*\n/, ''), 'needs [Two-Port Data Order]'],
  [version2('21_12').replace('2.0', '3.0'), 'a.s2p:1: expected version 2.0 or 2.1'],
])('refuses %j', (text, message) => expect(() => parsed('a.s2p', text)).toThrow(message));
