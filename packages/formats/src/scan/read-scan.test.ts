import { dirname } from 'node:path';
import { describe, expect, it } from 'vitest';
import { csv, saved, SAVINGS, type Table } from '../testing.ts';
import { isScan, readScan, type ScanFileOptions } from './index.ts';
import { placeInName } from './stops.ts';

async function readAt(path: string, options: ScanFileOptions) {
  const remarks: string[] = [];
  const { readings, positionErrorM } = await readScan(path, { ...options, onRemark: (text) => remarks.push(text) });
  const lists = Object.entries(readings).map(([key, value]) => [
    key,
    typeof value === 'object' ? Array.from(value) : value,
  ]);
  return { ...Object.fromEntries(lists), positionErrorM, remarks };
}
const read = (content: string | Buffer, options: ScanFileOptions = { frequencyHz: 1e10 }) =>
  readAt(saved('scan.csv', content), options);
const close = (...values: number[]) => values.map((value) => expect.closeTo(value, 2));

const TABLE: Table = [
  ['x_mm', 'y_mm', 'frequency_ghz', 'level_db', 'phase_deg'],
  ['-12.5', '0', '9.75', '-33.979', '12.25'],
  ['0', '0', '9.75', '-34.125', '-170.5'],
  ['12.5', '1500', '10.25', '-35.5', '45'],
];

describe('a table', () => {
  it('gives metres, hertz, levels and phases, in the order of its rows', async () =>
    expect(await read(csv(TABLE), {})).toEqual({
      kind: 'range',
      x: [-0.0125, 0, 0.0125],
      y: [0, 0, 1.5],
      frequenciesHz: [9.75e9, 9.75e9, 10.25e9],
      powersDbm: [-33.979, -34.125, -35.5],
      phasesDeg: [12.25, -170.5, 45],
      times: [0, 1, 2],
      remarks: [],
    }));

  it.each(Object.keys(SAVINGS))('is the same with %s', async (name) =>
    expect(await read(SAVINGS[name](TABLE), {})).toEqual(await read(csv(TABLE), {})),
  );

  it.each([
    ['position_cm\tpower_dbm\n0\t-20\n2.54\t-40', {}],
    ['X [in];Amplitude (linear)\n0;0,1\n1;0,01', {}],
    ['Pos X (m),Power (mW)\n0,0.01\n0.0254,1e-4', {}],
    ['x,S21\n0 mm,-20 dB\n25.4 mm,-40 dB', {}],
    ['x,mag\n0,0.1\n25.4,0.01', { lengthUnit: 'mm', levelUnit: 'linear' }],
    ['x_mm,S11 (dB),S11 (deg),S21 (dB)\n0,-3,10,-20\n25.4,-3,20,-40', { level: 'S21' }],
    ['x_mm,Trace 1\n0,-20\n25.4,-40', { level: 'trace 1' }],
    ['x_mm,z_mm,level_db,phase_deg\n0,5,-20,\n25.4,5,-40,', {}],
  ])('reads %j', async (text, options) => {
    const scan = await read(text, { frequencyHz: 1e10, ...options });
    expect(scan).toMatchObject({ x: [0, 0.0254], y: undefined, powersDbm: close(-20, -40), phasesDeg: undefined });
  });

  it.each([
    'x_mm,Re(S21),Im(S21)\n0,0,0.1\n1,-0.01,0',
    'x_mm,real,imag\n0,0,0.1\n1,-0.01,0',
    'x_mm,S21 (dB),S21 (deg)\n0,-20,90\n1,-40,180',
    'x_mm,S21 Log Mag (dB),S21 Phase (rad)\n0,-20,1.5708\n1,-40,3.14159',
  ])('takes the phase from %j', async (text) =>
    expect(await read(text)).toMatchObject({ powersDbm: close(-20, -40), phasesDeg: close(90, 180) }),
  );

  it('reads a column for each frequency, and picks among them', async () => {
    const text =
      'x (mm),9.8 GHz (dB),Phase at 9.8 GHz (deg),10 GHz (dB),Phase at 10 GHz (deg)\n0,-1,10,-2,20\n5,-3,30,-4,40';
    expect(await read(text, {})).toMatchObject({
      frequenciesHz: [9.8e9, 1e10, 9.8e9, 1e10],
      powersDbm: [-1, -2, -3, -4],
      phasesDeg: [10, 20, 30, 40],
    });
    expect(await read(text)).toMatchObject({ powersDbm: [-2, -4], remarks: [expect.stringContaining('1 of the 2')] });
  });

  it('reads a grid of levels', async () =>
    expect(await read('y \\ x (mm),0,10,20\n0,-1,-2,-3\n5,-4,-5,-6')).toMatchObject({
      x: [0, 0.01, 0.02, 0, 0.01, 0.02],
      y: [0, 0, 0, 0.005, 0.005, 0.005],
      powersDbm: [-1, -2, -3, -4, -5, -6],
      times: undefined,
    }));

  it('makes a plane of x and z, and says so', async () =>
    expect(await read('x_m,y_m,z_m,level_db\n0,3,1,-1\n1,3,2,-2')).toMatchObject({
      y: [1, 2],
      remarks: ['The antenna moves along x and z, which the results call x and y.'],
    }));

  it("reads a turntable's angles clockwise from the source", async () =>
    expect(await read('Angle (deg),Level (dBm)\n0,-1\n90,-2', { frequencyHz: 1e9, radiusM: 0.4 })).toMatchObject({
      kind: 'turntable',
      x: close(0, 0.4),
      y: close(0.4, 0),
    }));

  it('turns latitude and longitude into metres on the ellipsoid, across the date line too', async () => {
    const rows = [
      '2026-06-01T09:00:00Z,0,0,0,-70,9,99',
      '2026-06-01T09:00:01Z,45.001,179.9995,430,-61,0.02,99',
      `2026-06-01T09:00:02Z,"45°00'00""N",179.9995 E,430,-62,0.03,98`,
      '2026-06-01T09:00:04Z,45,-179.9995,431,-63,0.03,97',
    ];
    // At 45°, a degree is 111,132 m of latitude and 78,847 m of longitude.
    expect(await read(`time,lat,lon,alt,rssi,hAcc (m),battery level (%)\n${rows.join('\n')}`)).toMatchObject({
      kind: 'outdoors',
      x: close(0, 0, 78.847),
      y: close(111.132, 0, 0),
      z: [430, 430, 431],
      times: [1, 2, 4].map((seconds) => Date.UTC(2026, 5, 1, 9, 0, seconds)),
      positionErrorM: 0.03,
      remarks: [expect.stringMatching(/^Left out 1 reading with no place, the first at .*scan.csv:2\.$/)],
    });
  });

  it('counts the readings that have no level', async () =>
    expect(await read('x_mm,level_db\n0,-1\n1,NaN\n2,\n3,9.91E+37\n4,-2')).toMatchObject({
      powersDbm: [-1, -2],
      remarks: [expect.stringMatching(/3 readings with no level, the first at .*:3/)],
    }));

  it.each([
    ['a,b\n1,2', 'scan.csv:1: expected a header with a place and a level'],
    ['x,level_db\n1,-2', 'scan.csv:1: x has no unit'],
    ['x (furlong),level_db\n1,-2', 'scan.csv:1: "furlong" is no unit of length'],
    ['x_mm,amplitude\n1,2', 'scan.csv:1: "amplitude" names no unit'],
    ['x_mm,level_db,phase\n1,-2,1.5', 'scan.csv:1: "phase" may be in degrees or radians'],
    ['x_mm,S11 (dB),S21 (dB)\n1,-2,-3', 'scan.csv:1: both "S11 (dB)" and "S21 (dB)" could be the level'],
    ['x_mm,level_db\n1,-2\n2,-3..1', 'scan.csv:3: level_db is "-3..1", which is no number'],
    ['x_mm,level_db\n1,-2,5', 'scan.csv:2: 3 cells under 2 column names'],
    ['lat,lon,rssi\n471234567,81234567,-60', 'scan.csv:2: lat is "471234567"; expected degrees'],
    ['angle,level_db\n0,-1', 'give --radius'],
    ['x_mm,frequency_ghz,level_db\n0,2.4,-1', 'no reading is near 10000000000 Hz'],
    [`x_mm,level_db\n${'1,high\n'.repeat(100)}`, 'and 95 more'],
  ])('refuses %j', (text, message) => expect(read(text)).rejects.toThrow(message));

  it('asks for a frequency', () => expect(read('x_mm,level_db\n1,-2', {})).rejects.toThrow('--frequency'));
});

describe('a folder of Touchstone files', () => {
  const file = (db: number, second = 10.1) =>
    `# GHz S DB R 50\n9.9 0 0 ${db} 10 -6 0 0 0\n${second} 0 0 ${db} 20 -6 5 0 0\n`;
  const folderOf = (name: string, files: Record<string, string>) =>
    dirname(Object.entries(files).map(([each, text]) => saved(`${name}/${each}`, text))[0]);

  it.each([
    ['x-120mm.s2p', { x: -0.12 }],
    ['x12mm_y40mm.s2p', { x: 0.012, y: 0.04 }],
    ['Run3_Y=1p5cm X=2.5cm.S2P', { x: 0.025, y: 0.015 }],
    ['x1mmy2mmz3mm.ts', { x: 0.001, y: 0.002, z: 0.003 }],
    ['horn 10GHz 250mm.s1p', { x: 0.25 }],
    ['box2_-30deg.s2p', { angle: -30 }],
  ])('has a place in the name %s', (name, place) => expect(placeInName(name, {})).toEqual(place));

  it('gives S21 and the band, in order of place, and passes over other files', async () => {
    const folder = folderOf('named', {
      'x10mm.s2p': file(-2),
      'x9mm.s2p': file(-1),
      'notes.txt': '',
      '._x9mm.s2p': '\0',
    });
    expect(await readAt(folder, {})).toMatchObject({
      x: [0.009, 0.009, 0.01, 0.01],
      frequenciesHz: [9.9e9, 10.1e9, 9.9e9, 10.1e9],
      powersDbm: close(-1, -1, -2, -2),
      phasesDeg: close(10, 20, 10, 20),
      times: undefined,
    });
    expect(await readAt(folder, { level: 's12', frequencyHz: 10.1e9 })).toMatchObject({ powersDbm: close(-6, -6) });
    expect(await Promise.all([folder, `${folder}/x9mm.s2p`, `${folder}/notes.txt`].map(isScan))).toEqual([
      true,
      true,
      false,
    ]);
  });

  it('takes other names from a table', async () => {
    const folder = folderOf('listed', { 'a.s2p': file(-1), 'b.s2p': file(-2), 'thru.s2p': file(0) });
    await expect(readAt(folder, {})).rejects.toThrow(/a\.s2p: this name gives no place.*--places/);
    const places = saved('places.csv', 'File;X (cm)\nC:\\data\\B.s2p;1,5\na;3\n');
    expect(await readAt(folder, { places })).toMatchObject({
      x: [0.015, 0.015, 0.03, 0.03],
      powersDbm: close(-2, -2, -1, -1),
      remarks: [expect.stringContaining('thru.s2p')],
    });
    await expect(readAt(folder, { places: saved('wrong.csv', 'file,x_mm\nc.s2p,1') })).rejects.toThrow(
      'wrong.csv:2: the folder has no file',
    );
  });

  it('refuses a file of another sweep, and one file alone', async () => {
    const folder = folderOf('unlike', { 'x1mm.s2p': file(-1), 'x2mm.s2p': file(-2, 10.2) });
    await expect(readAt(folder, {})).rejects.toThrow('x2mm.s2p:3: 10200000000 Hz, where x1mm.s2p has 10100000000 Hz');
    await expect(readAt(`${folder}/x1mm.s2p`, {})).rejects.toThrow('give the folder');
  });
});
