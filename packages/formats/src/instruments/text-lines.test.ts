import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scaleOf } from './scale.ts';
import { type LineRules, TextLineParser } from './text-lines.ts';

const wiresOf = (ports: string[]) => ports.map((port, index) => ({ port, channel: String(index + 1) }));

function parse(lines: string[], rules: Partial<LineRules> = {}) {
  const drops: string[] = [];
  const drop = (cause: string) => void drops.push(cause);
  const scale = scaleOf({}, { detector: {} }, drop);
  const defaults = { wires: wiresOf(['a0', 'a1', 'a2']), byChannel: false, selective: false, siteHz: 1e8, scale, drop };
  const parser = new TextLineParser({ ...defaults, ...rules });
  const parsed = lines.flatMap((line) => parser.parse(line) ?? []);
  const readings = parsed.flatMap(({ readings }) => readings);
  const powers = Object.fromEntries(readings.map(({ port, powerDbm }) => [port, powerDbm]));
  return { powers, readings, time: parsed[0]?.time, drops };
}
const SWEEP = { a0: -61.5, a1: -58, a2: -70 };

it.each([
  ['08:59:58.120 -> a2,a1,a0', '09:00:00.000 -> -70,-58,-61.5'],
  ['09:00:00.000 -> -61.5 -58 -70'],
  ['09:00:00.000 -> a0=-61.5, a1=-58, a2=-70'],
])("reads a serial monitor's %j", (...lines) => {
  expect(parse(lines)).toMatchObject({ powers: SWEEP, drops: [], time: '09:00:00.000' });
});

it('reads a frequency with grouped thousands', () => {
  const { readings } = parse(['port,frequency_hz,power_dbm', 'a0,"100,200,000","-61,5"']);
  expect(readings).toEqual([{ port: 'a0', powerDbm: -61.5, frequencyHz: 100_200_000 }]);
});

describe('the same sweep', () => {
  it.each([
    ['-61.5,-58,-70'],
    ['-61.5, -58, -70,'],
    ['  -61.5 -58   -70 '],
    ['-61.5\t-58\t-70\t'],
    ['-61,5;-58,0;-70'],
    ['[-61.5, -58, -70]'],
    ['"-61.5","-58","-70"'],
    ['"-61,5","-58,0","-70,0"'],
    ['−61.5|−58|−70'],
    ['-61.5 dBm -58 dBm -100 dBW'],
    ['a0=-61.5 a1=-58 a2=-70'],
    ['A2: -70 dBm, A0: -61.5 dBm, A1: -58 dBm'],
    ['a0:-61.5,a1:-58,a2:-70'],
    ['a0 = -61,5; a1 = -58; a2 = -70;'],
    ['{"a0":-61.5,"a1":"-58","a2":-70}'],
    ['{"powersDbm":{"a0":-61.5,"a1":-58,"a2":-70}}'],
    ['a0,-61.5', 'a1 -58', 'a2;-70'],
    ['port=a0 power=-61.5', '{"port":"a1","powerDbm":-58}', 'a2=-70'],
    ['# logger 1.2', 'a2,temperature,a0,a1', '-70,21,-61.5,-58'],
    ['# a2 a1 a0', '-70 -58 -61.5'],
    ['A0 (dBW);a1_dbm;a2 [mW]', '-91,5;-58;1e-7'],
    ['Power_dBm,Port', '-61.5,a0', 'Power_dBm,Port', '-58,a1', '-70,a2'],
    ['Port,Power Dbm', 'a0,-61.5', 'a1,-58', 'a2,-70'],
    ['a2,a1,a0,a0 (°C)', '-70,-58,-61.5,21'],
    ['# a0 a1 replaced by hand', '-61.5,-58,-70'],
    ['a2,a1,a0', 'a0 a1 near their limit', '-70,-58,-61.5'],
    ['a1,a0', '-58,-61.5', 'a2=-70'],
  ])('is read from %j', (...lines) => {
    expect(parse(lines)).toMatchObject({ powers: SWEEP, drops: [], time: undefined });
  });

  it.each([
    ['2026-01-14T19:36:51Z', '2026-01-14T19:36:51Z,-61.5,-58,-70'],
    ['2026-01-14 19:36:51', '2026-01-14 19:36:51 -61.5 -58 -70'],
    ['2026-01-14 19:36:51', '2026-01-14, 19:36:51, -61.5, -58, -70'],
    ['14.01.2026 19:36:51', '14.01.2026 19:36:51;-61,5;-58;-70'],
    ['2026-01-14 19:36:51', 'Date,Time,a0,a1,a2', '2026-01-14,19:36:51,-61.5,-58,-70'],
    ['1768419411.5', '1768419411.5,-61.5,-58,-70'],
    ['1768419411', '1768419411 a0=-61.5 a1=-58 a2=-70'],
    ['2026-01-14T19:36:51+01:00', '[2026-01-14T19:36:51+01:00] a0:-61.5 a1:-58 a2:-70'],
    ['2026-01-14 19:36:51', 'time=2026-01-14 19:36:51 a0=-61.5 a1=-58 a2=-70'],
    ['1768419411', '1768419411,a0,-61.5', '1768419411,a1,-58', '1768419411,a2,-70'],
  ])('has the time %s in %j', (time, ...lines) => {
    expect(parse(lines)).toMatchObject({ powers: SWEEP, drops: [], time });
  });
});

it.each([
  '-61.5,-58',
  '-61.5,-58,-70,21',
  '512,-61.5,-58,-70',
  '1768419411,-61.5,-58',
  '-61,5,-58,0,-70,0',
  'a0=-61.5 a1=-5 a0=-61.4 a1=-58',
  '{"a0":-61.5,"a1":',
  'rst:0x1 (POWERON_RESET),boot:0x13',
  'Connecting to WiFi',
  'Waiting for 3',
  'a0,-61,5',
  ',',
])('takes nothing from %j, and counts it', (line) => {
  expect(parse([line])).toMatchObject({ readings: [], drops: ['unreadable'] });
});

it('passes on a port without a value as missing, and is not misled into a header', () => {
  expect(parse(['a0,nan', 'a1,fault', '-61.5,,-70'])).toMatchObject({
    readings: [null, null, -61.5, null, -70].map((powerDbm) => ({ powerDbm })),
    drops: ['no-value', 'unreadable', 'empty'],
  });
  expect(parse(['{"a0":nan,"a1":null,"a2":-70}']).powers).toEqual({ a0: null, a1: null, a2: -70 });
});

it('counts a port that the site lacks, unless the source picks its ports', () => {
  const lines = ['b7,-60', 'a0=-61.5 b7=-60'];
  expect(parse(lines)).toMatchObject({ powers: { a0: -61.5 }, drops: ['unknown-port', 'unknown-port'] });
  expect(parse(lines, { selective: true }).drops).toEqual([]);
});

it('goes by the stated columns, whatever a header says', () => {
  const columns = ['skip', 'sweep', 'port', 'power', 'phase'];
  expect(parse(['millis,n,port,power,deg', '1200,7,a1,-58,45'], { columns })).toMatchObject({
    readings: [{ port: 'a1', powerDbm: -58, sweep: 7, phaseDeg: 45 }],
    drops: [],
  });
});

it('takes no chatter for a sweep without values, even where it has a word for each column', () => {
  expect(parse(['Connecting to WiFi'], { columns: ['a0', 'a1', 'a2'] })).toMatchObject({
    readings: [],
    drops: ['unreadable'],
  });
});

it('takes no volts for dBm when the header says what they are', () => {
  expect(parse(['a0 (V),a1_mV,a2', '1.5,1500,-70'])).toMatchObject({
    powers: { a0: null, a1: null, a2: -70 },
    drops: ['needs-curve', 'needs-curve'],
  });
});

it('does not guess the order of bare values where ports have channels', () => {
  expect(parse(['-61.5,-58,-70'], { byChannel: true })).toMatchObject({ readings: [], drops: ['unreadable'] });
});

it('knows ports by the device’s names, even where those are other ports’ names', () => {
  const wires = [
    { port: 'a0', channel: 'a1' },
    { port: 'a1', channel: 'a0' },
    { port: 'a2', channel: '7' },
  ];
  expect(parse(['a1=-61.5 a0=-58', '7,-70'], { wires, byChannel: true }).powers).toEqual(SWEEP);
});

it('reads ports that are named by numbers', () => {
  const wires = wiresOf(['10', '11', '12']);
  const powers = { 10: -61, 11: -58, 12: -70 };
  expect(parse(['12,11,10', '-70,-58,-61'], { wires }).powers).toEqual(powers);
  expect(parse(['10:-61 11:-58 12:-70'], { wires }).powers).toEqual(powers);
  expect(parse(['10:61,11:58,12:70'], { wires }).powers).toEqual({ 10: 61, 11: 58, 12: 70 });
});

it('never throws, and gives only known ports and finite powers', () => {
  const piece = fc.constantFrom(
    'a0',
    'a1',
    'port',
    'power',
    'time',
    '__proto__',
    '-61.5',
    '1e999',
    'nan',
    ...' ,;:=\t{}[]"#',
  );
  const line = fc.array(piece, { minLength: 1, maxLength: 14 }).map((pieces) => pieces.join(''));
  const property = fc.property(fc.array(line, { maxLength: 3 }), (lines) =>
    parse(lines).readings.every(({ port, powerDbm }) => port in SWEEP && Number.isFinite(powerDbm ?? 0)),
  );
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

describe('lines of two senders', () => {
  const lines = ['mac=m1 a0=-61', 'mac=m2 a0=-80', 'mac=m1 a0=-62', 'mac=m2 a0=-81'];
  const powersIn = ({ readings }) => readings.map(({ powerDbm }) => powerDbm);

  it('are read for the one that where names, also from listed columns', () => {
    const chosen = parse(lines, { where: { mac: ['m1'] } });
    expect([powersIn(chosen), chosen.drops]).toEqual([
      [-61, -62],
      ['other-sender', 'other-sender'],
    ]);
    const rules = { columns: ['sender', 'a0'], where: { sender: ['m2'] } };
    expect(powersIn(parse(['m1,-61', 'm2,-80'], rules))).toEqual([-80]);
  });

  it('are otherwise refused as soon as they have taken turns', () => {
    expect(parse(lines, { selective: true }).drops).toEqual(['mixed-senders', 'mixed-senders']);
  });
});
