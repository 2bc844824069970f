import type { Estimate, SiteEvent } from '@fringewatch/contracts';
import { prepare } from '@fringewatch/estimation';
import { type Aperture, type Component, cosinesOf, RADIANS_PER_DEGREE, shortestAlias } from '@fringewatch/field';
import { secondOf, watch } from './frames.ts';
import type { Play } from './plays.ts';
import type { Path, Rig } from './rigs.ts';
import type { Due, Story } from './stories.ts';

/** What the monitor made of a play, against what happened. */
export interface Review {
  events: SiteEvent[];
  missed: Due[];
  /** Such as `moved@41`. */
  unfounded: string[];
  /** From each sudden change to its event, counting the frame of the change. */
  delaysFrames: number[];
  /** Frames after learning whose status is `ok`. The rest are judged on these. */
  trusted: number[];
  /** Frames that print a plain path's bearing where no path is. */
  misplaced: number[];
  /** Frames in which a plain path has another track than before. */
  renamed: number[];
  /** Frames in which a plain path has jumped to its mirror image. */
  flipped: number[];
}

const MOST_DELAY_FRAMES = 15;
/** Paths weaker than this are at the edge of detection on some rig. */
const PLAIN_DB = -17;
const NEAR = 0.1;

export function review(rig: Rig, story: Story, { frames, truth }: Play): Review {
  const { results, events } = watch(rig.site, frames);
  const spare = events.filter(({ type }) => !story.allowed?.includes(type));
  const delaysFrames: number[] = [];
  const missed = story.due.filter(([type, from, until]) => {
    const isDue = (second: number): boolean => second >= from && second < (until ?? from + MOST_DELAY_FRAMES);
    const index = spare.findIndex((event) => event.type === type && isDue(secondOf(event)));
    if (index < 0) return true;
    const [event] = spare.splice(index, 1);
    if (until === undefined) delaysFrames.push(secondOf(event) - from + 1);
    return false;
  });

  const { aperture } = prepare(rig.site);
  const trusted = results.flatMap(({ frame }) =>
    frame?.estimate.status === 'ok' && !frame.learning ? frame.estimate : [],
  );
  const known = new Map<number, Found>();
  const [renamed, flipped]: number[][] = [[], []];
  for (const estimate of trusted) {
    for (const [path, now] of found(truth[estimate.seq], estimate, aperture).entries()) {
      const before = known.get(path);
      if (truth[estimate.seq][path] === null) known.delete(path);
      if (!now) continue;
      if (before && before.track !== now.track) renamed.push(estimate.seq);
      else if (before && before.sign !== now.sign) flipped.push(estimate.seq);
      known.set(path, now);
    }
  }
  return {
    events,
    missed,
    unfounded: spare.map((event) => `${event.type}@${secondOf(event)}`),
    delaysFrames,
    trusted: trusted.map(({ seq }) => seq),
    misplaced: trusted.filter((each) => isMisplaced(truth[each.seq], each, aperture)).map(({ seq }) => seq),
    renamed,
    flipped,
  };
}

function plainOf({ components }: Estimate): Component[] {
  return components.filter(({ powerDbm }) => powerDbm - components[0].powerDbm > PLAIN_DB);
}

function isMisplaced(paths: (Path | null)[], estimate: Estimate, { axis }: Aperture): boolean {
  if (estimate.directions !== 'absolute') return false;
  return plainOf(estimate).some(({ azimuthDeg, elevationDeg }) => {
    if (elevationDeg === null) return false;
    const { u, v } =
      azimuthDeg === null
        ? { u: Math.sin(elevationDeg * RADIANS_PER_DEGREE), v: 0 }
        : cosinesOf({ azimuthDeg, elevationDeg });
    return !paths.some((path) => path && Math.hypot(path.u - u, axis ? 0 : path.v - v) < NEAR);
  });
}

/** A path's component, and which mirror image it is published in. */
interface Found {
  track?: number;
  sign: number;
}

/** Per path, where its offset from the direct path shows which component it is. */
function found(paths: (Path | null)[], estimate: Estimate, { aliases }: Aperture): (Found | undefined)[] {
  const [direct] = paths;
  const images = [1, -1].flatMap((sign) =>
    plainOf(estimate).map(({ track, du, dv }) => ({ track, sign, u: sign * du, v: sign * (dv ?? 0) })),
  );
  return paths.map((path) => {
    if (!direct || !path || path.levelDb < PLAIN_DB) return undefined;
    return images.find(({ u, v }) => {
      const gap = shortestAlias({ u: u - path.u + direct.u, v: v - path.v + direct.v }, aliases);
      return Math.hypot(gap.u, gap.v) < NEAR;
    });
  });
}
