// The demo's whole story twice over, as its simulator plays it, against its true paths.
import type { SimulatorSourceConfig } from '@fringewatch/contracts';
import { type Component, cosinesOf, pathsAt, type Wave } from '@fringewatch/field';
import { expect, it } from 'vitest';
import { simulatedSweep } from '../../services/acquisition/src/sources/simulator.ts';
import { demoSite } from '../../services/cli/src/demo/site.ts';
import { frameOf, secondOf, watch } from './support/frames.ts';

const CYCLE_SECONDS = 60;
/** A change may take this long to be reported, and to show in the estimates. */
const DELAY_SECONDS = 4;
/** The sky wave fades, so a change of its level takes longer to be sure of. */
const LEVEL_DELAY_SECONDS = 7;
const LEARNING_SECONDS = 5;
/** Type, second within the cycle, and the azimuth or the port that it is about. */
const STORY = [
  ['appeared', 8, 150],
  ['moved', 16, 156],
  ['level', 23, 75],
  ['vanished', 30, 156],
  ['appeared', 38, 310],
  ['port-fault', 44, 'b9'],
  ['level', 53, 75],
  ['port-recovered', 57, 'b9'],
  ['vanished', 60, 310],
] as const;

const site = demoSite();
const source = site.sources[0] as SimulatorSourceConfig;
const interval = source.intervalSeconds!;
const frames = Array.from({ length: (2 * CYCLE_SECONDS + 7) / interval }, (_, seq) => {
  const { powersDbm } = simulatedSweep(source, site, seq, seq * interval);
  return frameOf(site, seq, [{ powersDbm }], seq * interval);
});
const { estimates, events } = watch(site, frames);

function isAt({ azimuthDeg, elevationDeg }: Component, wave: Wave): boolean {
  if (azimuthDeg === null || elevationDeg === null) return false;
  const [seen, real] = [cosinesOf({ azimuthDeg, elevationDeg }), cosinesOf(wave)];
  return Math.hypot(seen.u - real.u, seen.v - real.v) < 0.04;
}

/** The paths of this sweep, and those of a moment before, which an estimate may still show. */
const truthAt = (seq: number) =>
  [0, DELAY_SECONDS].map((ago) => pathsAt(source.paths, Math.max(0, seq * interval - ago)));
const learnt = estimates.slice(LEARNING_SECONDS / interval);

it('reports each change once and in time, and nothing else', () => {
  const due = [0, CYCLE_SECONDS].flatMap((start) =>
    STORY.map(([type, at, about]) => ({ type, at: start + at, about })),
  );
  const reported = events.map((event) => {
    const about = event.port ?? (event.after ?? event.before)?.azimuthDeg;
    const delay = event.type === 'level' ? LEVEL_DELAY_SECONDS : DELAY_SECONDS;
    const cause = due.find(
      ({ type, at }) => type === event.type && secondOf(event) >= at && secondOf(event) <= at + delay,
    );
    return { type: event.type, at: cause?.at ?? secondOf(event), about };
  });
  expect(reported.sort((a, b) => a.at - b.at)).toEqual(
    due.map((each) => (typeof each.about === 'string' ? each : { ...each, about: expect.closeTo(each.about, -0.6) })),
  );
});

it('keeps one track for each path, also for one that returns', () => {
  const tracksOf = (...azimuthsDeg: number[]) => {
    const waves = source.paths.filter(({ azimuthDeg }) => azimuthsDeg.includes(azimuthDeg));
    // Until a jump is confirmed, the single frames give the new place a track of its own.
    const components = learnt
      .filter((each) => each.status === 'ok' && each.learnt)
      .flatMap((estimate) => estimate.components);
    return [...new Set(components.filter((each) => waves.some((wave) => isAt(each, wave))).map(({ track }) => track))];
  };
  const tracks = [tracksOf(40), tracksOf(75), tracksOf(150, 156), tracksOf(310)];
  expect(tracks.map(({ length }) => length)).toEqual([1, 1, 1, 1]);
  expect(new Set(events.flatMap(({ track }) => track ?? []))).toEqual(new Set(tracks.slice(1).flat()));
});

it('lists no ghost in an estimate that is ok', () => {
  const ghosts = learnt
    .filter(({ status }) => status === 'ok')
    .flatMap(({ seq, components }) =>
      components
        .filter(
          (each) =>
            !truthAt(seq)
              .flat()
              .some((wave) => isAt(each, wave)),
        )
        .map(({ azimuthDeg, powerDbm }) => `sweep ${seq}: ${azimuthDeg?.toFixed(0)}°, ${powerDbm.toFixed(0)} dBm`),
    );
  expect(ghosts).toEqual([]);
});

it('is ok and lists exactly the true paths whenever the scene has held for a moment', () => {
  const settled = learnt.filter(({ seq }) => {
    const [now, before] = truthAt(seq).map((paths) =>
      paths.map(({ azimuthDeg, powerDbm }) => [azimuthDeg, powerDbm]).join(),
    );
    return now === before;
  });
  const wrong = settled.filter(({ seq, status, components }) => {
    const [paths] = truthAt(seq);
    const isWhole = paths.every((wave) => components.some((each) => isAt(each, wave)));
    return status !== 'ok' || components.length !== paths.length || !isWhole;
  });
  expect(settled.length).toBeGreaterThan(learnt.length / 2);
  expect(wrong.map(({ seq }) => seq)).toEqual([]);
});
