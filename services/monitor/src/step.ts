import type { ObservedFrame, RaisedEvent, Result, Site } from '@fringewatch/contracts';
import type { Context } from './context.ts';
import { type Notice, raise } from './events/notice.ts';
import { noticeOf } from './events/path-notices.ts';
import { watchFit } from './health/fit-health.ts';
import { clearLatch } from './health/latch.ts';
import { watchPorts } from './health/port-health.ts';
import { watchSignal } from './health/signal-health.ts';
import { allowedSilenceMs, type TimedNotice, watchPace, watchSilence } from './health/silence.ts';
import type { MonitorState } from './state.ts';

export type { MonitorState } from './state.ts';

/** Time has passed: no frame has come for `quietMs`, and none is on its way. */
export interface Tick {
  quietMs: number;
}

/** Applies one site's rules to what its solver observes. It reads no clock, and changes the state that it is given. */
export class Monitor {
  constructor(private readonly site: Site) {}

  start(): MonitorState {
    return {
      ports: { troubled: [], longestBlip: 0 },
      fit: { latch: clearLatch(), longestBlip: 0 },
      signal: { state: 'normal' },
      pace: { lastMs: null, recentIntervalsMs: [], silent: false },
    };
  }

  /** Each frame gives one result, and a tick gives one if it raises an event. */
  step(state: MonitorState, inputs: readonly (ObservedFrame | Tick)[]): Result[] {
    return inputs.flatMap((input) => ('quietMs' in input ? this.takeTick(state, input) : this.takeFrame(state, input)));
  }

  private takeTick(state: MonitorState, { quietMs }: Tick): Result[] {
    const events = this.raiseTimed(watchSilence(state.pace, quietMs, this.site));
    return events.length > 0 ? [{ site: this.site.id, events }] : [];
  }

  private takeFrame(state: MonitorState, frame: ObservedFrame): Result {
    const { site } = this;
    const { estimate, slots, tracks, array, readings, learning } = frame;
    const { time, seq } = estimate;
    const timeMs = time === null ? null : Date.parse(time);
    // A frame that could not be tracked may be out of turn, and says nothing of the site.
    const ofPace = tracks ? this.raiseTimed(watchPace(state.pace, timeMs, site)) : [];
    const context: Context = { site, rules: site.alerts, timeMs, learning: learning === 'quiet' };
    const notices = tracks ? watchSignal(state.signal, frame, context) : [];
    const ports = watchPorts(tracks ? state.ports : structuredClone(state.ports), frame, context);
    if (tracks)
      notices.push(...ports.notices, ...watchFit(state.fit, frame, ports.report.states.includes('fault'), context));
    for (const change of frame.changes) notices.push(...noticeOf(change, frame, context, state.labels));

    const allowedMs = allowedSilenceMs(state.pace, site);
    return {
      site: site.id,
      frame: {
        estimate,
        slots,
        ports: ports.report,
        ...(tracks && { tracks }),
        ...(learning && { learning: true }),
        ...(state.fit.latch.raised && { poorFit: true }),
        ...(state.signal.state !== 'normal' && { signal: state.signal.state }),
        ...(array && { array }),
      },
      events: [
        ...ofPace,
        ...notices.filter((notice) => this.isWanted(notice)).map((notice) => raise(notice, site.id, time, seq)),
      ],
      ...(allowedMs !== undefined && { silentAfterSeconds: allowedMs / 1000 }),
      ...(readings && { readings }),
    };
  }

  private isWanted({ type, port }: Notice): boolean {
    const { ignore } = this.site.alerts;
    return !ignore.types.includes(type) && (port === undefined || !ignore.ports.includes(port));
  }

  private raiseTimed(timed: TimedNotice[]): RaisedEvent[] {
    return timed
      .filter(({ notice }) => this.isWanted(notice))
      .map(({ notice, timeMs }) => raise(notice, this.site.id, new Date(timeMs).toISOString(), 0));
  }
}
