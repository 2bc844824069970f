import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { csv, folder, read, saved, SAVINGS, siteWith } from '../testing.ts';
import { readReadings } from './read-readings.ts';
import { CLEAN, iso, LONG, SHAPES, START_MS, WIDE } from './testing.ts';

const powersOf = async (text, site = siteWith()) => (await read(text, site)).readings.map(({ powerDbm }) => powerDbm);

describe.each(SHAPES)('a %s file', (_, table) => {
  it('is read with nothing skipped or assumed', async () => {
    expect(await read(csv(table))).toEqual({ readings: CLEAN, skips: [], remarks: [] });
  });

  it.each(Object.entries(SAVINGS))('gives the same with %s, gzipped or not', async (name, save) => {
    for (const content of [save(table), gzipSync(save(table))]) {
      const { readings, skips } = await read(content);
      expect(readings).toEqual(CLEAN);
      expect(skips).toEqual(/sums|footnote/.test(name) ? [expect.stringMatching(/^not-a-reading line/)] : []);
    }
  });
});

describe('powers', () => {
  it.each(['-inf', 'nan', 'None', '-1.#J', '-1.#INF', '#N/A', 'n/a', '---', '9.91E+37', '-999'])(
    'counts %s as a missing reading',
    async (cell) => {
      const { readings, skips } = await read(`port,power_dbm\na0,-60\na1,${cell}\na10,\n`);
      expect(readings.map(({ powerDbm }) => powerDbm)).toEqual([-60, null, null]);
      expect(skips).toEqual([`no-value line 3: "${cell}" at port a1`]);
    },
  );

  it('tells an overload and a garbled number from no value', async () => {
    const { skips } = await read('a0,a1,a10\n9.9E+37,-6l.2,0x10\n-60,-60,-60\n');
    expect(skips.map((skip) => skip.split(' ')[0])).toEqual(['overload', 'unreadable', 'unreadable']);
  });

  it.each([
    ['power_dbw', '-90'],
    ['Power (mW)', '1e-6'],
    ['power in W', '0.000000001'],
    ['P/nW', '1'],
    ['Level [dBµV]', '46.9897'],
    ['Level (dBµV/m)', '46.9897'],
    ['powerDbm', '-60'],
    ['RSSI', '-60'],
    ['dBm', '-60'],
    ['power', '-60 dBm'],
    ['power', '1nW'],
    ['power_dbm', '-90 dBW'],
  ])('reads %s of %s as -60 dBm', async (name, cell) => {
    expect(await powersOf(`port,${name}\na0,${cell}\n`)).toEqual([expect.closeTo(-60, 3)]);
  });

  it("does not take the end of a port's name for a unit", async () => {
    const site = siteWith({}, ['north_w', 'north_e', 'mast-v']);
    expect(await powersOf('mast-v,north_e,north_w\n-1,-2,-3\n', site)).toEqual([-1, -2, -3]);
  });

  it('says what it assumed of phases that may be in radians', async () => {
    expect((await read('port,power_db,phase\na0,1.4,3.1\na1,0.3,-1.2\n')).remarks).toEqual([
      expect.stringMatching(/phases name no unit and were read as degrees/),
    ]);
  });

  it('takes units from a column of their own', async () => {
    expect(await powersOf('port,value,unit\na0,-60,dBm\na1,0.001,uW\n')).toEqual([-60, -60]);
  });

  it("puts volts through the detector's curve", async () => {
    const site = siteWith({ detector: { curve: { slopePerDb: -0.025, interceptDbm: 20 } } });
    expect(await powersOf('a0 (V),a1 (V)\n2,1.5\n', site)).toEqual([-60, -40]);
    expect(await powersOf('port,power_dbm\na0,-60\n', site)).toEqual([-60]);
  });

  it.each([
    ['port,voltage\na0,1.2\n', /:1: "voltage" is a detector's output.*curve/],
    ['port,power (V/m)\na0,1.2\n', /:1: "V\/m" in "power \(V\/m\)" is no unit of power/],
    ['port,power\n,V/m\na0,1.2\n', /:1: "V\/m" in "power" is no unit of power/],
    ['port,power\na0,0.00012\na1,0.00031\n', /name no unit.*recording.unit/],
    ['port,power\na0,1023\na1,877\n', /volts or counts, give detector.curve/],
    ['a0 (mW),a1\n1,2\n', /"a0 \(mW\)" names a unit and "a1" does not/],
    ['port\tpower_nw\na0\t1,234\n', /:2: "1,234" may be 1234 or 1.234/],
    ['port,power_dbm,Power (dBm)\na0,-1,-2\n', /both "power_dbm" and "Power \(dBm\)" could be the power/],
    ['a0,a1,A0\n-1,-2,-3\n', /both "a0" and "A0" could be one port/],
    ['port,power_dbm\na0,-61,2\na1,-58,9\n', /:2: 3 cells under 2 column names; with decimal commas/],
  ])('refuses to guess at %j', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });
});

describe('columns', () => {
  it('reads phases in degrees or radians, and sweep numbers', async () => {
    const { readings } = await read('sweep,port,power_dbm,phase_rad\n7.0,a0,-60,3.14159265\n7,a1,-61,\n');
    expect(readings).toEqual([
      { sweep: 7, port: 'a0', powerDbm: -60, phaseDeg: expect.closeTo(180) },
      { sweep: 7, port: 'a1', powerDbm: -61 },
    ]);
  });

  it('takes a sweep number that is given once, as in merged cells, or with its thousands grouped', async () => {
    const { readings } = await read('sweep;port;power_dbm\n999;a0;-1\n;a1;-2\n1.000;a0;-3\n;a1;-4\n');
    expect(readings.map(({ sweep }) => sweep)).toEqual([999, 999, 1000, 1000]);
  });

  it('finds ports in longer column names, and takes no phase for a power', async () => {
    expect(await powersOf('Port a0 (dBm),p_a1,a10 power,a0_deg\n-1,-2,-3,40\n')).toEqual([-1, -2, -3]);
  });

  it('keeps a time and a unit whole where spaces part the cells', async () => {
    expect((await read('time port power\n3/14/2026 1:00:00 PM a0 -90 dBW\n')).readings).toEqual([
      { timeMs: START_MS, port: 'a0', powerDbm: -60 },
    ]);
  });

  it('reads rows whose empty phase was trimmed away', async () => {
    expect(await powersOf('port\tpower_dbm\tphase_deg\na0\t-60\na1\t-61\n')).toEqual([-60, -61]);
  });

  it('names the ports that the site lacks, and those that the file lacks', async () => {
    expect((await read('port,power_dbm\na0,-60\nb7,-61\n')).skips).toEqual([
      'unknown-port line 3: the site has no port "b7"',
    ]);
    expect((await read('a0,a1,b7\n-60,-61,-62\n')).remarks).toEqual([
      'Ignored columns: "b7".',
      'Ports without a column: "a10".',
    ]);
  });

  it('finds ports whose names a spreadsheet has turned into numbers', async () => {
    const site = siteWith({}, ['01', '02', '03']);
    const expected = ['01', '02'].map((port, at) => ({ port, powerDbm: -at - 2 }));
    expect((await read('port,power_dbm\n1,-2\n2.0,-3\n', site)).readings).toEqual(expected);
    expect((await read('1,2\n-2,-3\n', site)).readings).toEqual(expected);
  });

  it('keeps ports apart that differ only in case', async () => {
    const { readings } = await read('port,power_dbm\nA,-1\na,-2\n', siteWith({}, ['a', 'A']));
    expect(readings.map(({ port }) => port)).toEqual(['A', 'a']);
  });

  it('follows a header that changes after a restart', async () => {
    expect(await powersOf('a0,a1,a10\n-1,-2,-3\na10;a1;a0\n-6;-5;-4\n')).toEqual([-1, -2, -3, -4, -5, -6]);
  });

  it('skips a row that has lost or gained a cell, since its columns may have shifted', async () => {
    const { readings, skips } = await read('a0,a1,a10\n-1,-2,-3\n-4,-6\n-1,-2,-4,-5,-6\n-7,-8,-9\n');
    expect(readings.map(({ powerDbm }) => powerDbm)).toEqual([-1, -2, -3, -7, -8, -9]);
    expect(skips.map((skip) => skip.split(':')[0])).toEqual(['cut-off line 3', 'extra-cells line 4']);
  });
});

describe('a long recording', () => {
  const rows = Array.from({ length: 6000 }, (_, row) => [
    iso(START_MS + 1000 * row),
    '-60.5',
    '-61.5',
    `-${row % 90}.5`,
  ]);
  const text = csv([WIDE[0], ...rows]);

  it('is passed on in batches, with its progress', async () => {
    const [sizes, progress] = [[] as number[], new Map()];
    const onProgress = (step, part) => progress.set(step, part);
    for await (const batch of readReadings(saved('long.csv', text), siteWith(), { onProgress }))
      sizes.push(batch.length);
    expect(sizes.reduce((sum, size) => sum + size)).toBe(6000);
    expect(Math.max(...sizes)).toBeLessThan(2000);
    expect(Object.fromEntries(progress)).toEqual({ survey: 1, rows: 1 });
  });

  it('gives what a cut-off gzip stream holds, and says so', async () => {
    const packed = gzipSync(text);
    const { readings, remarks } = await read(packed.subarray(0, packed.length / 2));
    expect(readings.length).toBeGreaterThan(6000);
    expect(readings).toEqual((await read(text)).readings.slice(0, readings.length));
    expect(remarks).toEqual([expect.stringMatching(/gzip data ends early/)]);
  });

  it('reads gzip files that were joined', async () => {
    const parts = [WIDE.slice(0, 3), [WIDE[0], ...WIDE.slice(3)]].map((part) => gzipSync(csv(part)));
    expect((await read(Buffer.concat(parts))).readings).toEqual(CLEAN);
  });
});

describe('what is no recording', () => {
  it.each([
    ['an empty file', '', /readings.csv: the file is empty; expected a header such as time,port,power_dbm/],
    ['a header alone', 'time,port,power_dbm\n', /no readings under the header/],
    ['rows alone', csv(LONG.slice(1)), /readings.csv:1: expected a header.*found "2026-03-14/],
    ["another site's file", 'port,power_dbm\nb0,-60\n', /no row could be read; line 2: the site has no port "b0"/],
    ['JSON', '{"port":"a0","powerDbm":-60}\n', /found JSON/],
    ['a workbook', Buffer.from('504b030414000600', 'hex'), /spreadsheet or an archive; save or unpack it as CSV/],
    ['an xz file', Buffer.from('fd377a585a000004', 'hex'), /only gzip is unpacked/],
    ['damaged gzip', Buffer.from('1f8b0800000000000003ffffffff', 'hex'), /gzip data is damaged/],
    ['one endless line', 'x'.repeat(2 << 20), /longer than 1 MiB/],
  ])('is refused with the cause: %s', async (_, content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  it('names a file that is not there, or is a folder', async () => {
    await expect(readReadings('nowhere.csv', siteWith()).next()).rejects.toThrow('nowhere.csv: no such file');
    await expect(readReadings(folder, siteWith()).next()).rejects.toThrow('this is a folder');
  });
});
