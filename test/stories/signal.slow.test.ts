// A transmitter that stops or weakens, and an instrument that freezes.
import type { Estimate, SiteFile } from '@fringewatch/contracts';
import { seededRandom } from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { direct, framesOf, path, secondOf } from './support/frames.ts';
import { siteOf } from './support/sites.ts';
import { deferred, live } from './support/stages.ts';

const PATHS = [direct(), path(110, 20, -6), path(290, 50, -9)];
const [FROM, UNTIL, END] = [40, 90, 110];
type Spoil = (readings: (number | null)[]) => void;

/** The readings are spoilt from `FROM` until `UNTIL`. It gives the site as it is then, and at the end. */
async function outage(spoil: Spoil, keys: Partial<SiteFile> = {}) {
  const site = siteOf('small', keys);
  const tamper = (readings: (number | null)[], seq: number) => void (seq >= FROM && seq < UNTIL && spoil(readings));
  const frames = deferred(framesOf(site, END, () => PATHS, { tamper, noise: { snrDb: 40, readingNoiseDb: 0.2 } }));
  const during = await live(site, frames.slice(0, UNTIL));
  return { during, after: await live(site, frames.slice(UNTIL), during.saved) };
}

function noiseAt(meanDbm: number): Spoil {
  const random = seededRandom(2);
  return (readings) =>
    readings.forEach((_, port) => (readings[port] = meanDbm + 10 * Math.log10(-Math.log(random.uniform()))));
}

const weakerBy =
  (lossDb: number): Spoil =>
  (readings) =>
    readings.forEach((powerDbm, port) => (readings[port] = powerDbm! - lossDb));

/** Each track with its bearing to 10°, the anchor's first. */
const sceneOf = ({ status, components, reference }: Estimate) => ({
  status,
  anchor: components[reference]?.track,
  tracks: components.map(({ track, azimuthDeg }) => [track, 10 * Math.round(azimuthDeg! / 10)]),
});

describe('a transmitter that stops', () => {
  it.each<[string, Spoil, Partial<SiteFile>]>([
    ['noise', noiseAt(-100), {}],
    ["the detectors' floor", (readings) => void readings.fill(-95), { detector: { floorDbm: -95 } }],
  ])('and leaves %s is one alert, and the same tracks and anchor come back with it', async (_, spoil, keys) => {
    const { during, after } = await outage(spoil, keys);
    expect([during.told, during.open]).toEqual([['signal-lost@42'], ['signal-lost']]);
    expect(during.events[0].message).toMatch(/^The signal is lost\. The ports read -\d+ dBm, which is \d+ dB below/);
    for (const estimate of during.estimates.slice(FROM))
      expect(estimate).toMatchObject({ status: 'unsolved', reasons: [{ code: 'no-signal' }], components: [] });

    expect([after.told, after.open]).toEqual([['signal-restored@92'], []]);
    const before = sceneOf(during.estimates[FROM - 1]);
    expect([before.status, before.anchor]).toEqual(['ok', before.tracks[0][0]]);
    expect(before.tracks.map(([, azimuthDeg]) => azimuthDeg)).toEqual([40, 110, 290]);
    for (const estimate of after.estimates) expect(sceneOf(estimate)).toEqual(before);
  });

  it('raises nothing where the site file calls it intermittent, though the results say that it is away', async () => {
    const { during, after } = await outage(noiseAt(-100), { alerts: { intermittent: true } });
    expect([...during.told, ...after.told]).toEqual([]);
    expect([during, after].map(({ results }) => results.at(-1)!.frame!.signal)).toEqual(['lost', undefined]);
    expect(sceneOf(after.estimates.at(-1)!)).toEqual(sceneOf(during.estimates[FROM - 1]));
  });
});

describe('a signal that weakens and keeps its pattern', () => {
  it.each<[number, SiteFile['alerts']]>([
    [25, {}],
    [8, { signalLowDb: 6 }],
    [8, { signalLowDbm: -65 }],
  ])('by %i dB is low under the rules %j, and its paths are still given', async (lossDb, alerts) => {
    const { during, after } = await outage(weakerBy(lossDb), { alerts });
    expect([during.told, after.told, after.open]).toEqual([['signal-low@49'], ['signal-restored@92'], []]);
    const [usual, low] = [during.estimates[FROM - 1], during.estimates[UNTIL - 1]];
    expect(sceneOf(low)).toEqual(sceneOf(usual));
    expect(usual.receivedDbm! - low.receivedDbm!).toBeCloseTo(lossDb, -0.5);
  });

  it('by less than the rules allow raises nothing', async () => {
    const { during, after } = await outage(weakerBy(12));
    expect([...during.told, ...after.told]).toEqual([]);
  });
});

it('an instrument that repeats its last values is reported, gives no paths, and costs no track', async () => {
  let last: (number | null)[] | undefined;
  const { during, after } = await outage((readings) => void Object.assign(readings, (last ??= [...readings])));
  expect(during.events).toMatchObject([{ type: 'poor-fit', message: expect.stringContaining('repeat exactly') }]);
  expect(secondOf(during.events[0])).toBeLessThan(FROM + 20);
  for (const estimate of during.estimates.slice(FROM + 5))
    expect(estimate).toMatchObject({ status: 'unsolved', reasons: [{ code: 'frozen' }], components: [] });
  expect([after.events.map(({ type }) => type), after.open]).toEqual([['fit-recovered'], []]);
  expect(sceneOf(after.estimates.at(-1)!)).toEqual(sceneOf(during.estimates[FROM - 1]));
});
