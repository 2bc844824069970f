import type { Component } from '@fringewatch/field';
import { LevelCounts } from './level-counts.ts';
import { PathPlaces } from './path-places.ts';
import { FADE_DB, type PathSummary } from './summary-types.ts';

/** A path that has gone is still listed, at the level of the noise, until that is confirmed. So many frames are held back. */
const HELD_FRAMES = 1000;
/** Of the held frames, the last ones that are this far under the path's usual level are those after it had gone. */
const GONE_DB = 6;

/** One track's levels and directions over any number of frames, in one pass and little memory. */
export class PathStatistics {
  private readonly levels = new LevelCounts();
  private readonly places = new PathPlaces();
  /** Every level, also those that are held or have been dropped. */
  private readonly listed = new LevelCounts();
  private held: { component: Component; isFixed: boolean }[] = [];

  get frames(): number {
    return this.levels.count + this.held.length;
  }

  add(component: Component, isFixed: boolean): void {
    this.listed.add(component.powerDbm);
    if (this.held.push({ component, isFixed }) === 2 * HELD_FRAMES) this.count(HELD_FRAMES);
  }

  /** The path has gone, so its last fall was no fade. */
  leave(): void {
    if (this.held.length === 0) return;
    // Not the median, since a path that comes briefly may be listed for longer than it was there.
    const leastDbm = this.listed.quantile(0.75) - GONE_DB;
    this.count(this.held.findLastIndex(({ component }) => component.powerDbm >= leastDbm) + 1);
    this.held = [];
    this.levels.interrupt();
  }

  summary(track: number, soundFrames: number): PathSummary {
    this.count(this.held.length);
    const { levels } = this;
    const [lowestDbm, lowDecileDbm, medianDbm, highDecileDbm] = [0, 0.1, 0.5, 0.9].map((share) =>
      levels.quantile(share),
    );
    const places = this.places.summary();
    return {
      track,
      azimuthDeg: places.at(0)?.azimuthDeg ?? null,
      elevationDeg: places.at(0)?.elevationDeg ?? null,
      otherPlaces: places.slice(1),
      presentShare: levels.count / soundFrames,
      ...{ medianDbm, lowDecileDbm, highDecileDbm },
      deepestFadeDb: Math.round(10 * (medianDbm - lowestDbm)) / 10,
      fades: levels.fallsUnder(medianDbm - FADE_DB),
      fadedShare: levels.shareUnder(medianDbm - FADE_DB),
    };
  }

  private count(frames: number): void {
    for (const { component, isFixed } of this.held.splice(0, frames)) {
      this.levels.add(component.powerDbm);
      if (isFixed) this.places.add(component);
    }
  }
}
