import type { ArrayReport } from '@fringewatch/field';
import type { Estimate } from './estimate.ts';
import type { PathState, SiteEvent } from './event.ts';
import type { FrameReadings } from './frame.ts';

/** A path before or after a change. */
export interface Sighting {
  state: PathState;
  /** The two bearings that fit, when the data doesn't choose. */
  candidates: Pick<PathState, 'azimuthDeg' | 'elevationDeg'>[];
}

export interface PathChange extends Pick<SiteEvent, 'rate'> {
  type: 'appeared' | 'vanished' | 'moved' | 'level';
  track: number;
  slot: number;
  before?: Sighting;
  after?: Sighting;
  fade: { beforeDb: number; afterDb: number };
  /** It is the path that the others are measured from. */
  isReference?: true;
  /** It had gone before. */
  isBack?: true;
  /** So many other paths changed alike, which means that the anchor's path did. `track` is one of them. */
  together?: number;
  /** It was one of two fading paths, whose levels power can't assign. */
  levelsMaySwap?: true;
}

/** The pattern across the ports has changed, and no path explains it. */
export interface PatternChange {
  type: 'changed';
  rmsDb: number;
  /** Where it changed most, and by how much. */
  port: string;
  mostDb: number;
}

/** All that the solver makes of one frame, for the monitor to judge by the site's rules. */
export interface ObservedFrame {
  /** With a `track` on each component, and `reference` on the anchor's track. */
  estimate: Estimate;
  /** Per component: a small number that its track holds for life. */
  slots: number[];
  /** Every track that is present. Absent if the frame could not be tracked. */
  tracks?: number[];
  changes: (PathChange | PatternChange)[];
  /** The order of the per-port lists. */
  ports: string[];
  measuredDbm: (number | null)[];
  fittedDbm: (number | null)[];
  /** Ports that had been left out, and of which this frame can't tell whether they are sound again. */
  unjudged?: string[];
  /**
   * `fits`: the paths explain the readings, though they may be in doubt. `open`: the site model is yet to be learnt, or
   * to explain a change, so a misfit says nothing. `poor`: nothing explains the readings.
   */
  fit: 'fits' | 'open' | 'poor';
  isSignalLost?: true;
  usualDbm?: number;
  /** `quiet` in the time that the rules set for learning, and then `unlearnt` until there is a site model. */
  learning?: 'quiet' | 'unlearnt';
  /** It is known which path the site's anchor describes. */
  isAnchorKnown?: true;
  array?: ArrayReport;
  readings?: FrameReadings;
}

/** Once, after an upgrade: what the monitor had stored while it shared its state with the site model. */
export interface Handover {
  inherited: object;
}
