import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { csv, PORTS, read, siteWith } from '../testing.ts';

const iso = (timeMs) => new Date(timeMs).toISOString();
const wide = (times, name = 'time') => `${name};a0;a1;a10\n${times.map((time) => `${time};-1;-2;-3\n`).join('')}`;
const timesIn = ({ readings }) => readings.filter(({ port }) => port === 'a0').map(({ timeMs }) => iso(timeMs));
const timesOf = async (times, keys = {}, name = 'time') => timesIn(await read(wide(times, name), siteWith(keys)));
const BERLIN = { timeZone: 'Europe/Berlin' };

describe('a time', () => {
  it.each([
    '2026-03-14T13:05:09Z',
    '2026-03-14 14:05:09+01:00',
    '2026-03-14T18:35:09.000+0530',
    '2026-03-14 13:05:09,000 UTC',
    '2026-03-14 14:05:09 CET',
    '2026/3/14 13:05:09',
    '20260314T130509Z',
    '20260314130509',
    '2026-03-14_13-05-09',
    '14.03.2026 13:05:09',
    '14/03/26 13:05:09',
    '3/14/2026 1:05:09 PM',
    '14-Mar-2026 13:05:09',
    '14. März 2026 13:05:09',
    'March 14th, 2026 at 1:05:09 p.m.',
    'Sat Mar 14 13:05:09 UTC 2026',
    'Sat, 14 Mar 2026 08:05:09 -0500',
    'Sat Mar 14 2026 14:05:09 GMT+0100 (Central European Standard Time)',
    '2026年3月14日 13:05:09',
    '1773493509',
    '1773493509,0',
    '1773493509000',
    '1773493509000000',
    '1773493509000000000',
    '1.773493509E+12',
  ])('may be written %s', async (time) => {
    expect(await timesOf([time])).toEqual(['2026-03-14T13:05:09.000Z']);
  });

  it("may be a spreadsheet's count of days, in the site's zone", async () => {
    expect(await timesOf(['46095,5', '46095,50001157'], BERLIN)).toEqual([
      '2026-03-14T11:00:00.000Z',
      '2026-03-14T11:00:01.000Z',
    ]);
  });

  it.each([
    ['Date;Time', '14/03/2026;13:05:09.25'],
    ['date;time', '20260314;130509.25'],
    ['year;month;day;time', '2026;3;14;13:05:09.25'],
    ['Day;Month;Year;Hour;Minute;Second', '14;3;2026;13;5;9,25'],
    ['date;epoch', '2026-03-14;1773493509250'],
  ])('may be spread over the columns %s', async (names, cells) => {
    expect(await timesOf([cells], {}, names)).toEqual(['2026-03-14T13:05:09.250Z']);
  });

  it('of eight digits is a date only in a column of that name', async () => {
    expect(await timesOf([20260314], {}, 'date')).toEqual(['2026-03-14T00:00:00.000Z']);
    expect(await timesOf([20260314], {}, 'millis')).toEqual([iso(20260314)]);
  });

  it('that a spreadsheet has cut to minutes gets a remark', async () => {
    const { remarks } = await read(
      `time,port,power_dbm\n${'2026-03-14T13:05Z,a0,-1\n2026-03-14T13:05Z,a1,-2\n'.repeat(9)}`,
    );
    expect(remarks).toEqual([expect.stringMatching(/^Several sweeps share each time/)]);
  });

  it('may count from the start, in the unit that its column names', async () => {
    expect(await timesOf([0, 1500], {}, 'time_ms')).toEqual([iso(0), iso(1500)]);
    expect(await timesOf([0, 1.5], {}, 'Elapsed (s)')).toEqual([iso(0), iso(1500)]);
  });

  it('may be given once for a sweep, as in merged cells', async () => {
    const { readings } = await read('time,port,power_dbm\n1773493509,a0,-1\n,a1,-2\n1773493510,a0,-3\n,a1,-4\n');
    expect(readings.map(({ timeMs }) => timeMs! % 1e5)).toEqual([9000, 9000, 10_000, 10_000]);
  });

  it('runs on through midnight and a night off when it has no date', async () => {
    expect(await timesOf(['23:59:59', '00:00:01', '17:00:00', '09:00:00'])).toEqual([
      '1970-01-01T23:59:59.000Z',
      '1970-01-02T00:00:01.000Z',
      '1970-01-02T17:00:00.000Z',
      '1970-01-03T09:00:00.000Z',
    ]);
  });

  it('is skipped and counted when it is none', async () => {
    const { readings, skips } = await read(wide([1773493509, '2026-03-14 25:61', 1773493511]));
    expect(readings).toHaveLength(6);
    expect(skips).toEqual(['bad-time line 3: "2026-03-14 25:61" in "time" is no time']);
  });

  it.each([
    [['03/04/2026 12:00'], /:2: in "03\/04\/2026 12:00", does the day or the month come first\?.*dateOrder: dmy/],
    [['13/04/2026 12:00', '04/14/2026 12:00'], /:3: "04\/14\/2026 12:00" is no date with the day first/],
    [['46095', '46096'], /may be seconds or a spreadsheet's count of days; rename "time" to time_s or time_days/],
    [['1,77349E+12', '1,77349E+12'], /a spreadsheet has rounded the times/],
  ])('is not guessed at: %j', async (times, message) => {
    await expect(timesOf(times)).rejects.toThrow(message);
  });

  it('has its day and month settled by the site, or by any later row', async () => {
    expect(await timesOf(['03/04/2026'], { dateOrder: 'dmy' })).toEqual(['2026-04-03T00:00:00.000Z']);
    expect(await timesOf(['03/04/2026'], { dateOrder: 'mdy' })).toEqual(['2026-03-04T00:00:00.000Z']);
    const [first] = await timesOf([...Array(5000).fill('03/04/2026 12:00'), '13/04/2026 12:00']);
    expect(first).toBe('2026-04-03T12:00:00.000Z');
  });
});

describe('local time', () => {
  const local = ['01:50', '02:10', '02:30', '02:50', '02:10', '02:30', '02:50', '03:10'].map(
    (at) => `2026-10-25 ${at}`,
  );
  const instants = local.map((_, step) => iso(Date.UTC(2026, 9, 24, 23, 50 + 20 * step)));

  it('loses and merges no sweep in the repeated autumn hour, in either order', async () => {
    expect(await timesOf(local, BERLIN)).toEqual(instants);
    expect(await timesOf(local.toReversed(), BERLIN)).toEqual(instants);
  });

  it('follows each port through that hour in a file that is sorted by port', async () => {
    const rows = PORTS.flatMap((port) => local.map((time) => [time, port, '-1']));
    const { readings } = await read(csv([['time', 'port', 'power_dbm'], ...rows]), siteWith(BERLIN));
    expect(readings.map(({ timeMs }) => iso(timeMs))).toEqual(instants.flatMap((time) => [time, time, time]));
  });

  it('asks for the zone when that hour shows and the site names none', async () => {
    await expect(timesOf(local)).rejects.toThrow(/:6: the time goes back as clocks do in autumn.*timeZone/);
  });

  it('is otherwise read as UTC, with a remark', async () => {
    expect((await read(wide(local.slice(0, 2)))).remarks).toEqual([expect.stringMatching(/read as UTC/)]);
  });

  it('is not assumed where the header says UTC', async () => {
    expect(await timesOf(['2026-03-14 12:00'], BERLIN, 'Time (UTC)')).toEqual(['2026-03-14T12:00:00.000Z']);
  });
});

describe('a faulty clock', () => {
  const START = 1773493500;
  const YEAR = 365 * 86_400;
  const steps = [...Array(12).keys()];
  const long = (timeOf) =>
    csv([
      ['time', 'port', 'power_dbm'],
      ...steps.flatMap((step) => PORTS.map((port) => [timeOf(step, port), port, '-1'])),
    ]);

  it.each([
    ['is unset', 5, '1970'],
    ['jumps a year ahead and back', START + YEAR, '2027'],
    ['jumps a year back and ahead', START - YEAR, '2025'],
  ])('that %s is counted and named, and the rest is read', async (_, wrong, year) => {
    const off = (step, port) => port === 'a1' && (step === 4 || step === 5);
    const { readings, skips, remarks } = await read(long((step, port) => (off(step, port) ? wrong : START) + step));
    expect(readings).toHaveLength(34);
    expect(skips).toEqual([15, 18].map((line) => expect.stringMatching(`^clock line ${line}: ${year}-.* at port a1$`)));
    expect(remarks).toEqual([]);
  });

  it('is not seen in recordings that were joined out of order', async () => {
    const days = (first) => steps.map((day) => START + 86_400 * (first + day));
    const times = await timesOf([...days(0), ...days(300), ...days(12)]);
    expect(times).toEqual([...days(0), ...days(12), ...days(300)].map((seconds) => iso(1000 * seconds)));
  });

  it("that counts from a logger's start is counted on after a restart", async () => {
    const { readings, remarks } = await read(long((step) => step % 8));
    expect(timesIn({ readings })).toEqual(steps.map((step) => iso(1000 * step)));
    expect(remarks).toEqual([expect.stringMatching(/^At line 26 the time starts anew/)]);
  });
});

describe('the order of rows', () => {
  const sweeps = [...Array(12).keys()];
  const rows = sweeps.flatMap((sweep) => PORTS.map((port) => ({ sweep, port })));
  const byPort = rows.toSorted((a, b) => a.port.localeCompare(b.port));
  const KEYS = { time: (sweep) => 1773493500 + 4_000_020 * sweep, sweep: (sweep) => sweep + 100 };

  /** Each power tells the sweep that it is from. */
  async function sweepsRead(order, name, keyOf) {
    const table = order.map(({ sweep, port }) => [keyOf(sweep), port, -1 - sweep]);
    const { readings } = await read(csv([[name, 'port', 'power_dbm'], ...table]));
    return readings.map(({ powerDbm }) => -1 - powerDbm!);
  }
  const expected = rows.map(({ sweep }) => sweep);

  it.each(Object.entries(KEYS))('does not matter where they have a %s', async (name, keyOf) => {
    for (const order of [byPort, rows.toReversed(), byPort.toReversed()]) {
      expect(await sweepsRead(order, name, keyOf)).toEqual(expected);
    }
    const shuffles = fc.shuffledSubarray(rows, { minLength: rows.length });
    const property = fc.asyncProperty(shuffles, async (order) => {
      expect(await sweepsRead(order, name, keyOf)).toEqual(expected);
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it('is kept through a reset of the sweep counter', async () => {
    for (const order of [rows, byPort])
      expect(await sweepsRead(order, 'sweep', (sweep) => sweep % 7)).toEqual(expected);
  });

  it('keeps sweeps apart that a coarse clock gives one time', async () => {
    for (const order of [rows, byPort, rows.toReversed()]) {
      expect(await sweepsRead(order, 'time', (sweep) => 1773493500 + (sweep >> 2))).toEqual(expected);
    }
  });

  it('alone pairs the readings of a file sorted by port, if no port lacks one', async () => {
    expect(await sweepsRead(byPort, 'note', () => '')).toEqual(expected);
    await expect(sweepsRead(byPort.slice(1), 'note', () => '')).rejects.toThrow(/add a time or a sweep column/);
  });
});
