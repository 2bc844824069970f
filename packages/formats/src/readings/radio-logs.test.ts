// Logs that could mean two things are refused with the key that settles them, and read rightly with it.
import { describe, expect, it } from 'vitest';
import { csv, PORTS, read, siteWith } from '../testing.ts';
import { iso, START_MS } from './testing.ts';

const SWEEPS = [0, 1, 2, 3, 4, 5];
const levelOf = (sweep: number, at: number) => -61 - (sweep % 2) - 4 * at;
const LEVELS = SWEEPS.flatMap((sweep) => PORTS.map((_, at) => levelOf(sweep, at)));
const log = (header: string, row: (sweep: number, port: string, dbm: number) => string) =>
  `${header}\n${SWEEPS.flatMap((sweep) => PORTS.map((port, at) => `${row(sweep, port, levelOf(sweep, at))}\n`)).join('')}`;
const readWith = (text: string, recording: any, keys = {}) => read(text, siteWith({ recording, ...keys }));
const powersIn = ({ readings }) => readings.map(({ powerDbm }) => powerDbm);
const timesIn = ({ readings }) => readings.filter(({ port }) => port === 'a0').map(({ timeMs }) => timeMs);
const secondsFrom = (startMs: number, step = 1) => SWEEPS.map((sweep) => startMs + 1000 * step * sweep);

describe('levels', () => {
  it.each([
    ['magnitude', 'linearAmplitude', (dbm) => 10 ** (dbm / 20)],
    ['value', 'nW', (dbm) => 10 ** (6 + dbm / 10)],
    ['rssi', '0.1dBm', (dbm) => 10 * dbm],
    ['rssi_dbm', '0.1dBm', (dbm) => 10 * dbm],
    ['rssi', '0.01dBm', (dbm) => 100 * dbm],
    ['rssi', '-dBm', (dbm) => -dbm],
    ['rssi_dbm', '-dBm', (dbm) => -dbm],
    ['rssi', '-0.5dBm', (dbm) => -2 * dbm],
    ['rssi', '-0.1dBm', (dbm) => -10 * dbm],
  ])('under %s in %s need their unit', async (name, unit, written) => {
    const text = log(`port,${name}`, (_, port, dbm) => `${port},${written(dbm)}`);
    await expect(read(text)).rejects.toThrow(new RegExp(`in "${name}", values .*recording.unit`));
    expect(powersIn(await readWith(text, { unit }))).toEqual(LEVELS.map((dbm) => expect.closeTo(dbm)));
  });

  it('may have such a unit in the header', async () => {
    const text = 'a0 (0.1 dBm),a1 (-dBm),a10 (linear amplitude)\n-633,58,0.01\n';
    expect(powersIn(await read(text))).toEqual([-63.3, -58, -40]);
  });

  it('that are rightly called dBm are not scaled, so that a site reads its own exports', async () => {
    const text = log('port,power_dbm', (_, port, dbm) => `${port},${dbm}`);
    expect(powersIn(await readWith(text, { unit: '-0.1dBm' }))).toEqual(LEVELS);
  });

  it('are doubted in spite of a mark for no value, and not because of one', async () => {
    await expect(read('a0,a1,a10\n0.2,0.4,-1\n0.3,0.5,-1\n')).rejects.toThrow('linear amplitudes');
    expect(powersIn(await read('a0,a1,a10\n-999,-999,-61\n'))).toEqual([null, null, -61]);
  });

  it('above zero are dBm where the header or the site says so', async () => {
    expect(powersIn(await read('port,power_dbm\na0,12\n'))).toEqual([12]);
    expect(powersIn(await readWith('port,level\na0,62\n', { unit: 'dBm' }))).toEqual([62]);
  });
});

describe('two senders', () => {
  const mixed = (name: string, [one, other]: string[]) =>
    log(`time,port,${name},rssi`, (sweep, port, dbm) =>
      [
        `${iso(START_MS + 1000 * sweep)},${port},${one},${dbm}`,
        `${iso(START_MS + 1000 * sweep + 400)},${port},${other},${dbm - 17}`,
      ].join('\n'),
    );

  it.each([
    ['mac', ['02:00:00:00:00:01', '02:00:00:00:00:02']],
    ['Call Sign', ['K1ABC', 'W9XYZ']],
    ['peer', ['02:00:00:00:00:01', '02:00:00:00:00:02']],
    ['tag', ['north', 'south']],
    ['from', ['17', '23']],
  ])('that %s tells apart are not mixed', async (name, senders) => {
    const text = mixed(name, senders);
    await expect(read(text)).rejects.toThrow(`recording: { where: { ${name}: "${senders[0]}" } }`);
    expect(powersIn(await readWith(text, { where: { [name]: senders[0] } }))).toEqual(LEVELS);
  });

  it("are not seen in each receiver's own address, or in a state that flickers", async () => {
    const text = log('time,port,mac,state,rssi', (sweep, port, dbm) =>
      [iso(START_MS + 1000 * sweep), port, `02:00:00:00:00:${port}`, sweep % 2 ? 'busy' : 'idle', dbm].join(),
    );
    expect(powersIn(await read(text))).toEqual(LEVELS);
  });
});

describe('times in digits', () => {
  const AT_1305_MS = Date.UTC(2026, 2, 14, 13, 5);

  it.each([
    ['date,time', (sweep) => `260314,13${String(5 + 2 * sweep).padStart(2, '0')}`, 'yyMMdd HHmm', AT_1305_MS, 120],
    ['time', (sweep) => `${[130557, 130558, 130559, 130600, 130601, 130602][sweep]}.00`, 'HHmmss.u', 47_157_000, 1],
    ['time', (sweep) => `26031413050${sweep}`, 'yyMMddHHmmss', AT_1305_MS, 1],
    ['time', (sweep) => `${2603141305 + sweep}`, 'yyMMddHHmm', AT_1305_MS, 60],
    ['time', (sweep) => `${202603141305 + sweep}`, 'yyyyMMddHHmm', AT_1305_MS, 60],
    ['time', (sweep) => `26-03-14 14h05m0${sweep} +0100`, "yy-MM-dd HH'h'mm'm'ss ZZZ", AT_1305_MS, 1],
  ])('under %s need the format of %s', async (names, written, timeFormat, startMs, step) => {
    const text = log(`${names},port,rssi`, (sweep, port, dbm) => `${written(sweep)},${port},${dbm}`);
    await expect(read(text)).rejects.toThrow(/in "time".*recording.timeFormat/);
    expect(timesIn(await readWith(text, { timeFormat }))).toEqual(secondsFrom(startMs, step));
  });

  it("are in the site's zone, and may be in columns of any name", async () => {
    const recording = { timeFormat: 'ddMMyy HHmmss', time: ['d', 'c'] };
    const outcome = await readWith('c,a0,a1,d\n140500,-1,-2,140326\n', recording, { timeZone: 'Europe/Berlin' });
    expect(timesIn(outcome)).toEqual([AT_1305_MS]);
  });

  it("that lack the stated format are refused, unless they are fringewatch's own", async () => {
    const recording = { timeFormat: 'HHmm' };
    await expect(readWith('time,a0,a1\n130557,-1,-2\n', recording)).rejects.toThrow('"130557" in "time" does not have');
    expect(timesIn(await readWith(`time,a0,a1\n${iso(START_MS)},-1,-2\n`, recording))).toEqual([START_MS]);
  });

  it.each([
    ['us', 47_262_000, 1e6],
    ['us', 2_000_000_000, 1e6],
    ['ms', 12, 1000],
  ])('that count %s from %d need their unit', async (timeUnit, start, step) => {
    const text = log('local_timestamp,port,rssi', (sweep, port, dbm) => `${start + step * sweep},${port},${dbm}`);
    await expect(read(text)).rejects.toThrow(/in "local_timestamp".*recording.timeUnit/);
    expect(timesIn(await readWith(text, { timeUnit }))).toEqual(secondsFrom((1000 * start) / step));
  });

  it.each([0.5, 10, 300])('are seconds where they rise by %d from a start', async (step) => {
    const text = log('time,port,rssi', (sweep, port, dbm) => `${step * sweep},${port},${dbm}`);
    expect(timesIn(await read(text))).toEqual(secondsFrom(0, step));
  });

  it.each([
    ['us', 1e6],
    ['ms', 1e3],
  ])('in %s run on where their 32 bits wrap, even within a sweep', async (timeUnit, second) => {
    const countOf = (sweep, port) => (2 ** 32 - 2.1 * second + (sweep + PORTS.indexOf(port) / 5) * second) % 2 ** 32;
    const text = log('time,port,rssi', (sweep, port, dbm) => `${Math.round(countOf(sweep, port))},${port},${dbm}`);
    const outcome = await readWith(text, { timeUnit });
    const timesMs = timesIn(outcome);
    expect(timesMs.map((timeMs) => (timeMs - timesMs[0]) / 1000)).toEqual(
      SWEEPS.map((sweep) => expect.closeTo(sweep, 2)),
    );
    expect([powersIn(outcome), outcome.remarks]).toEqual([LEVELS, []]);
  });
});

describe("a zone's abbreviation", () => {
  const text = 'time,a0,a1\nSat  6 Jun 07:52:30 BST 2026,-1,-2\n';

  it("is read where it is that of the site's zone", async () => {
    expect(timesIn(await read(text, siteWith({ timeZone: 'Europe/London' })))).toEqual([
      Date.UTC(2026, 5, 6, 6, 52, 30),
    ]);
  });

  it.each([undefined, 'Europe/Berlin'])('is refused in the zone %s', async (timeZone) => {
    await expect(read(text, siteWith({ timeZone }))).rejects.toThrow(/BST 2026" in "time" is no time.*timeZone/);
  });
});

it('follows a carrier that is measured in each row through midnight', async () => {
  const rows = ['23:59:58', '23:59:59', '00:00:00'].map((time, row) => [time, 'a0', `299792458.${row}`, '-60']);
  const outcome = await read(csv([['time', 'port', 'frequency_hz', 'rssi'], ...rows]));
  expect(timesIn(outcome)).toEqual([86_398_000, 86_399_000, 86_400_000]);
});
