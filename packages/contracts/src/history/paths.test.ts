import { describe, expect, it } from 'vitest';
import {
  componentsOf,
  doubted,
  frameOf,
  starSite,
  wave,
  withoutBearings,
} from '../../../../test/support/made-up-results.ts';
import { pathsOf, rivalsOf } from './paths.ts';
import { joinRuns, runOf, sampleOf } from './sample.ts';

const site = starSite();
const overhead = [wave(0, 90, -60), wave(90, 60, -66)];
const azimuthsOf = (frame: Parameters<typeof runOf>[0]) => sampleOf(runOf(frame, 0))[3].map((path) => path[5]);

describe('paths', () => {
  it('are fixed in an absolute frame', () => {
    const frame = frameOf(site, 0);
    expect(pathsOf(frame).map(({ fixed }) => fixed)).toEqual([true, true, true]);
    expect(azimuthsOf(frame)).toEqual([40, 75, 290]);
  });

  it('keep a mirror image as a candidate, and out of the history', () => {
    const frame = frameOf(site, 0, overhead);
    frame.estimate.directions = 'ambiguous';
    frame.estimate.alternatives = [componentsOf([overhead[0], wave(270, 60, -66)])];
    const [anchor, reflection] = pathsOf(frame);
    expect(anchor).toMatchObject({ fixed: true, others: [] });
    expect(reflection).toMatchObject({ fixed: false, others: [{ azimuthDeg: 270 }] });
    expect(azimuthsOf(frame)).toEqual([0, null]);
    expect(rivalsOf(frame)).toEqual([]);
  });

  it('are not fixed when an ambiguous frame lists no candidates', () => {
    const frame = frameOf(site, 0, overhead);
    frame.estimate.directions = 'ambiguous';
    expect(azimuthsOf(frame)).toEqual([null, null]);
  });

  it('get the other side as a candidate when their side is unknown', () => {
    const frame = frameOf(site, 0, overhead);
    frame.estimate.components[1].sideKnown = false;
    const { fixed, others } = pathsOf(frame)[1];
    expect(fixed).toBe(false);
    expect(others[0].azimuthDeg).toBeCloseTo(270);
    expect(others[0].elevationDeg).toBeCloseTo(60);
  });

  it('get their mirror image once when directions are relative', () => {
    const frame = withoutBearings(frameOf(site, 0, overhead));
    frame.estimate.alternatives = [frame.estimate.components.map((path) => ({ ...path, du: -path.du, dv: -path.dv! }))];
    expect(pathsOf(frame)[1].others).toMatchObject([{ du: expect.closeTo(-0.5), azimuthDeg: null }]);
  });

  it('are told from a rival solution’s', () => {
    const frame = doubted(frameOf(site, 0, overhead));
    frame.estimate.alternatives = [componentsOf([overhead[0], wave(200, 30, -68)])];
    expect(rivalsOf(frame)).toMatchObject([{ azimuthDeg: 200 }]);
  });

  it('take their level from the reference, which need not be the strongest', () => {
    const frame = frameOf(site, 0, overhead);
    frame.estimate.reference = 1;
    expect(pathsOf(frame).map(({ relativeDb }) => relativeDb)).toEqual([6, 0]);
  });
});

describe('a sample', () => {
  it('shows the last sound frame, and says how many were not', () => {
    const frames = [frameOf(site, 0), frameOf(site, 1, overhead), doubted(frameOf(site, 2)), doubted(frameOf(site, 3))];
    const [at, unsure, , paths] = sampleOf(frames.map(runOf).reduce(joinRuns));
    expect([at, unsure, paths.length]).toEqual([1, 0.5, 2]);
  });

  it('is wholly unsure only when no frame was sound', () => {
    const run = runOf(frameOf(site, 0), 0);
    expect(sampleOf({ ...run, frames: 1000, unsureFrames: 999 })[1]).toBeLessThan(1);
    expect(sampleOf(runOf(doubted(run.shown), 0))[1]).toBe(1);
  });
});
