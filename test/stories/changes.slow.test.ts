import type { SiteFile } from '@fringewatch/contracts';
import type { Noise, Wave } from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { direct, framesOf, path, secondOf, timeOf, watch } from './support/frames.ts';
import { siteOf } from './support/sites.ts';

const steady = path(290, 50, -9);
const guest = path(115, 20, -6);

function watchGuest(guestAt: (seq: number) => Wave | null, keys: Partial<SiteFile> = {}, count = 80, noise?: Noise) {
  const site = siteOf('star', keys);
  return watch(
    site,
    framesOf(site, count, (seq) => [direct(), steady, guestAt(seq)].filter((wave) => wave !== null), { noise }),
  );
}

const watchStep = (before: Wave | null, after: Wave | null, keys?: Partial<SiteFile>) =>
  watchGuest((seq) => (seq < 30 ? before : after), keys);

describe('by default', () => {
  it.each([
    ['appeared', null, guest, 'New path from 115°, 20° up, 6 dB below the direct path'],
    ['vanished', guest, null, 'The path from 115°, 20° up has gone; it was 6 dB below the direct path'],
    ['moved', guest, path(120, 20, -6), 'The path from 115°, 20° up now comes from 120°, 20° up'],
    ['moved', path(358, 30, -6), path(3, 30, -6), 'The path from 358°, 30° up now comes from 3°, 30° up'],
    [
      'level',
      guest,
      path(115, 20, -10),
      'The path from 115°, 20° up fell by 4 dB, and is now 10 dB below the direct path',
    ],
  ])('tells of %s once, at the third sweep', (type, before, after, message) => {
    const stateOf = (wave: Wave | null) =>
      wave && { relativeDb: expect.closeTo(wave.powerDbm + 60, 0), azimuthDeg: expect.closeTo(wave.azimuthDeg, 0) };
    expect(watchStep(before, after).events).toMatchObject([
      {
        schema: 1,
        site: 'mesa',
        time: timeOf(32),
        type,
        message: expect.stringContaining(message),
        before: stateOf(before),
        after: stateOf(after),
      },
    ]);
  });

  it.each<[string, (seq: number) => Wave | null]>([
    ['a path that comes while it learns', (seq) => (seq < 15 ? null : guest)],
    ['a path that stays for two sweeps', (seq) => (seq === 30 || seq === 31 ? guest : null)],
    ['a path that drops out for two sweeps', (seq) => (seq === 30 || seq === 31 ? null : guest)],
    ['a step across north, from 359° to 1°', (seq) => path(seq < 30 ? 359 : 1, 20, -6)],
    ['a step of 2.5 dB', (seq) => path(115, 20, seq < 30 ? -6 : -8.5)],
  ])('says nothing of %s', (_, guestAt) => {
    expect(watchGuest(guestAt).told).toEqual([]);
  });

  describe.each(['moved', 'level'])('gives one `%s` for one change', (type) => {
    it.each([
      [1.2, 1],
      [1.2, 12],
      [2, 5],
      [3, 2],
      [3, 12],
    ])('of %f thresholds over %i sweeps', (size, sweeps) => {
      const { events } = watchGuest((seq) => {
        const thresholds = size * Math.max(0, Math.min(1, (seq - 29) / sweeps));
        return type === 'moved' ? path(115 + 3.05 * thresholds, 20, -6) : path(115, 20, -6 - 3 * thresholds);
      });
      expect(events.map((event) => event.type)).toEqual([type]);
    });
  });

  it('tells of a sudden step at the third sweep, though the new level wobbles', () => {
    const levelsDb = [-12, -12, -12.9, -12.2, -12.8];
    const { told } = watchGuest((seq) => path(115, 20, seq < 30 ? -6 : (levelsDb[seq - 30] ?? -12.4)));
    expect(told).toEqual(['level@32']);
  });

  it('tells of a step at the third sweep, though the level had crept the other way', () => {
    const levelAt = (seq: number) => (seq < 150 ? -9 + Math.max(0, Math.min(1.1, (seq - 110) / 25)) : -14);
    const { told } = watchGuest((seq) => path(115, 20, levelAt(seq)), {}, 170);
    expect(told).toEqual(['level@152']);
  });

  it('tells at once of a path that goes again, though noise passed for it while it was away', () => {
    const isThere = (seq) => seq < 30 || (seq >= 120 && seq < 150);
    const { told } = watchGuest((seq) => (isThere(seq) ? guest : seq === 90 ? path(115, 20, -37) : null), {}, 200);
    expect(told).toEqual(['vanished@32', 'appeared@122', 'vanished@152']);
  });

  it('catches a drift that takes a thousand sweeps to reach the threshold', () => {
    const { events } = watchGuest((seq) => path(115 + 0.003 * seq, 20, -6), {}, 1300, {
      snrDb: 30,
      readingNoiseDb: 0.3,
    });
    expect(events).toMatchObject([{ type: 'moved', after: { azimuthDeg: expect.closeTo(118.1, 0) } }]);
  });

  it('tells of a level that keeps swinging a few times, then only when it leaves its range', () => {
    const levelAt = (seq: number) => {
      if (seq >= 30 && seq < 400) return -9 + 4 * Math.sin((seq - 30) / 10);
      return seq >= 400 && seq < 800 ? -22 : -9;
    };
    const { events, told } = watchGuest((seq) => path(115, 20, levelAt(seq)), {}, 820);
    expect(events.filter((event) => secondOf(event) < 400).length).toBeLessThanOrEqual(3);
    expect(events.slice(-2)).toMatchObject([
      { after: { relativeDb: expect.closeTo(-21.5, -0.3) } },
      { after: { relativeDb: expect.closeTo(-9, -0.6) } },
    ]);
    expect(told.at(-1)).toMatch(/^level@80[1-4]$/);
  });

  it('tells of every step between two steady levels', () => {
    const { told } = watchGuest((seq) => path(115, 20, seq % 50 < 25 ? -6 : -11), {}, 175);
    expect(told).toEqual([27, 52, 77, 102, 127, 152].map((second) => `level@${second}`));
  });

  it('puts a change of all the other paths alike down to the direct path', () => {
    const site = siteOf('star');
    const { events } = watch(
      site,
      framesOf(site, 50, (seq) => [direct(seq < 30 ? 0 : -5), steady, guest]),
    );
    expect(events.map(({ message }) => message)).toEqual([
      'The direct path fell by 5 dB against both other paths. The deepest fade goes from 17 dB to total',
    ]);
  });

  it('prints no bearing that the data does not fix', () => {
    const [relative] = watchStep(null, guest, { anchor: undefined }).events;
    expect(relative.after).toMatchObject({ azimuthDeg: null, elevationDeg: null });
    expect(relative.message).toMatch(/^New path at least 7\d° from the main path, 6 dB below.*gives no anchor/);

    const site = siteOf('star', { anchor: { kind: 'strongest', azimuthDeg: 0, elevationDeg: 90 } });
    const [open] = watch(
      site,
      framesOf(site, 40, (seq) => [path(0, 90, 0), ...(seq < 30 ? [] : [guest])]),
    ).events;
    expect(open.after).toMatchObject({ azimuthDeg: null, elevationDeg: null });
    expect(open.message).toContain('New path from 115°, 20° up (or 295°, 20° up), 6 dB below the direct path');
  });
});

describe("a site's rules", () => {
  it.each<[SiteFile['alerts'], Wave | null, Wave, string[]]>([
    [{ learnSweeps: 40 }, null, guest, []],
    [{ learnSeconds: 40 }, null, guest, []],
    [{ confirmSweeps: 1 }, null, guest, ['appeared@30']],
    [{ confirmSweeps: 8 }, guest, path(120, 20, -6), ['moved@37']],
    [{ confirmSeconds: 10 }, null, guest, ['appeared@40']],
    [{ levelDb: 1 }, guest, path(115, 20, -7.5), ['level@32']],
    [{ levelDb: 6 }, guest, path(115, 20, -11), []],
    [{ movedCosines: 0.02 }, guest, path(117, 20, -6), ['moved@32']],
    [{ movedDeg: 6 }, guest, path(120, 20, -6), []],
    // Only 0.03 in direction cosines.
    [{ movedDeg: 4 }, guest, path(115, 25, -6), ['moved@32']],
    [{ ignore: { types: ['appeared'] } }, null, guest, []],
    [{ ignore: { belowDb: 5 } }, null, guest, []],
    [{ paths: [{ name: 'road', azimuthDeg: 110, ignore: true }] }, null, guest, []],
    [{ paths: [{ name: 'road', azimuthDeg: 100, ignore: true }] }, null, guest, ['appeared@32']],
  ])('follow %j', (alerts, before, after, told) => {
    expect(watchStep(before, after, { alerts }).told).toEqual(told);
  });

  it('hold a change to be beyond its own sigma', () => {
    const toldWith = (sigmas: number) => watchStep(guest, path(115, 20, -10), { alerts: { sigmas } }).told;
    expect([toldWith(4), toldWith(40)]).toEqual([['level@32'], []]);
  });

  it('name the paths that the user knows', () => {
    const alerts = { paths: [{ name: 'water tower', azimuthDeg: 112, elevationDeg: 18 }] };
    expect(watchStep(guest, null, { alerts }).events).toMatchObject([
      { name: 'water tower', message: expect.stringContaining('The path “water tower” from 115°') },
    ]);
  });
});
