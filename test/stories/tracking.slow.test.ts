import type { Estimate } from '@fringewatch/contracts';
import { seededRandom } from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { direct, framesOf, path, solvedAlone, watch } from './support/frames.ts';
import { siteOf } from './support/sites.ts';

const star = siteOf('star');
const [east, west] = [path(110, 20, -6), path(290, 50, -9)];

const byTrack = ({ components }: Estimate) => components.toSorted((a, b) => a.track! - b.track!);
const bearingsOf = (estimate: Estimate) =>
  byTrack(estimate)
    .map(({ track, azimuthDeg }) => `${track}: ${azimuthDeg?.toFixed(0)}`)
    .join(', ');
const offsetsOf = (estimate: Estimate) =>
  byTrack(estimate)
    .map(({ track, du, dv }) => `${track}: ${du.toFixed(1)} ${dv?.toFixed(1)}`)
    .join(', ');
const distinct = <Value>(values: Value[]) => [...new Set(values)];

describe('tracks', () => {
  it.each([star, siteOf('star', { anchor: undefined })])(
    'keep their ids and offsets through any fading and change of rank, with no event',
    (site) => {
      const random = seededRandom(1);
      const pathsAt = () => {
        const [fadeDb, leadDb] = [random.between(-30, 30), random.between(-0.4, 0.4)];
        return [direct(fadeDb), path(110, 20, fadeDb - 7 + leadDb), path(290, 50, fadeDb - 7 - leadDb)];
      };
      const { told, estimates } = watch(site, framesOf(site, 60, pathsAt));
      expect(told).toEqual([]);
      expect(distinct(estimates.map(offsetsOf))).toHaveLength(1);
    },
  );

  it('take no spoilt frame as evidence, either for a change or against it', () => {
    const site = siteOf('star', { alerts: { ignore: { types: ['poor-fit', 'fit-recovered'] } } });
    const random = seededRandom(1);
    const tamper = (readings: (number | null)[], seq: number) => {
      if (seq >= 30 && seq < 50)
        readings.forEach((_, port) => (readings[port] = seq < 40 ? -60 + 6 * random.normal() : null));
    };
    const { told, estimates } = watch(
      site,
      framesOf(site, 90, (seq) => (seq < 80 ? [direct(), east] : [direct(), east, west]), { tamper }),
    );
    expect(told).toEqual(['appeared@82']);
    expect(bearingsOf(estimates[50])).toBe('0: 40, 1: 110');
  });

  it('give a returning path its old id, and a freed slot to a new path', () => {
    const guestAt = (seq: number) => [[], [west], [], [west], [], [path(200, 30, -8)]][Math.floor(seq / 25)];
    const { events, results } = watch(
      star,
      framesOf(star, 150, (seq) => [direct(), east, ...guestAt(seq)]),
    );
    expect(events.map(({ type, track }) => `${type} ${track}`)).toEqual([
      'appeared 2',
      'vanished 2',
      'appeared 2',
      'vanished 2',
      'appeared 3',
    ]);
    expect(events[2].message).toContain('The path from 290°, 50° up is back, 9 dB below the direct path');
    expect(results[149].frame?.slots).toEqual([0, 1, 2]);
  });

  it('are not kept alive by a noise wave near a path that has gone', () => {
    const frames = framesOf(star, 40, (seq) => [
      direct(),
      west,
      ...(seq < 30 ? [east] : seq === 30 ? [path(111, 20, -33)] : []),
    ]);
    expect(watch(star, frames).told).toEqual(['vanished@32']);
  });
});

describe('the anchor', () => {
  it('stays with its path when a reflection overtakes it, where one frame alone would go wrong', () => {
    const frames = framesOf(star, 60, (seq) => [direct(), path(110, 20, seq < 30 ? -4 : 2), west]);
    const { told, estimates } = watch(star, frames);
    expect(solvedAlone(star, [frames[59]])[0].estimate.components[0].azimuthDeg).not.toBeCloseTo(110);
    expect(told).toEqual(['level@32']);
    expect(distinct(estimates.map(bearingsOf))).toEqual(['0: 40, 1: 110, 2: 290']);
    expect(estimates[59]).toMatchObject({
      status: 'ok',
      reference: 1,
      components: [{ track: 1 }, { track: 0, du: 0 }, {}],
    });
  });

  it('still places the other paths while its own is blocked', () => {
    const frames = framesOf(star, 90, (seq) => [...(seq >= 30 && seq < 60 ? [] : [direct()]), east, west]);
    const { events, estimates } = watch(star, frames);
    expect(events.map(({ message }) => message.split('. ')[0])).toEqual([
      'The direct path has gone; directions and levels now rest on the paths that remain',
      'The direct path is back',
    ]);
    expect(distinct(estimates.map(bearingsOf))).toEqual(['0: 40, 1: 110, 2: 290', '1: 110, 2: 290']);
  });

  it('leaves bearings open between two paths that were equally strong from the start, until the sky chooses', () => {
    const paths = [direct(), path(60, 50, 0.2), path(20, 45, -8)];
    const { estimates, told } = watch(
      star,
      framesOf(star, 70, (seq) => (seq < 40 ? paths : [...paths, path(220, 10, -9)])),
    );
    expect(estimates[39]).toMatchObject({ status: 'ok', directions: 'ambiguous' });
    expect(estimates[69]).toMatchObject({ status: 'ok', directions: 'absolute' });
    expect(estimates[69].components.map(({ azimuthDeg }) => Math.round(azimuthDeg!))).toEqual([60, 40, 20, 220]);
    expect(told).toEqual(['appeared@42']);
  });

  it('keeps the mirror image that the sky once chose, and says that it is open again', () => {
    const site = siteOf('star', { anchor: { kind: 'strongest', azimuthDeg: 40, elevationDeg: 65 } });
    const frames = framesOf(site, 90, (seq) => [
      path(40, 65, 0),
      path(90, 70, -6),
      ...(seq >= 30 && seq < 60 ? [path(220, 10, -8)] : []),
    ]);
    const { estimates, told } = watch(site, frames);
    expect(told).toEqual(['appeared@32', 'vanished@62']);
    expect([estimates[89].directions, bearingsOf(estimates[89])]).toEqual(['ambiguous', '0: 40, 1: 90']);
  });
});
