import type { Site } from '@fringewatch/contracts';
import { type Notice, WHOLE_SITE } from '../events/notice.ts';
import type { Pace } from '../state.ts';
import { resumedMessage, silentMessage } from '../events/wording.ts';

const LEAST_SILENCE_MS = 60_000;
/** Unless the site file sets a time, a site is silent after this many of its usual intervals, and a minute at least. */
const SILENT_INTERVALS = 5;
const KEPT_INTERVALS = 9;

/** A notice with a time of its own. */
export interface TimedNotice {
  notice: Notice;
  timeMs: number;
}

/** The median, so that an outage doesn't stretch it. */
const usualIntervalMs = ({ recentIntervalsMs }: Pace): number | undefined =>
  recentIntervalsMs.toSorted((a, b) => a - b).at(recentIntervalsMs.length >> 1);

/** Undefined until the site's pace is known. */
export function allowedSilenceMs(pace: Pace, { alerts, sweep }: Site): number | undefined {
  if (alerts.silentSeconds !== undefined) return Math.round(alerts.silentSeconds * 1000);
  const seenMs = usualIntervalMs(pace);
  const statedMs = sweep.periodSeconds && sweep.periodSeconds * 1000 * sweep.combine;
  if (seenMs === undefined && statedMs === undefined) return undefined;
  return Math.round(Math.max(LEAST_SILENCE_MS, SILENT_INTERVALS * Math.max(seenMs ?? 0, statedMs ?? 0)));
}

export const fallsSilent = (pace: Pace, quietMs: number, site: Site): boolean =>
  !pace.silent && pace.lastMs !== null && quietMs > (allowedSilenceMs(pace, site) ?? Infinity);

/** No frame has come for `quietMs`, by the wall clock or by the times of a recording. */
export function watchSilence(pace: Pace, quietMs: number, site: Site): TimedNotice[] {
  if (pace.lastMs === null || !fallsSilent(pace, quietMs, site)) return [];
  const allowedMs = allowedSilenceMs(pace, site) ?? 0;
  pace.silent = true;
  const notice: Notice = { type: 'silent', subject: WHOLE_SITE, message: silentMessage(allowedMs) };
  return [{ notice, timeMs: pace.lastMs + allowedMs }];
}

/** A gap in the frames' own times is a silence too, so that a backlog reports what a live stream would have. */
export function watchPace(pace: Pace, timeMs: number | null, site: Site): TimedNotice[] {
  if (timeMs === null) return [];
  const gapMs = timeMs - (pace.lastMs ?? timeMs);
  const notices = watchSilence(pace, gapMs, site);
  if (pace.silent) {
    const wasDelayed = gapMs <= (allowedSilenceMs(pace, site) ?? 0);
    const message = resumedMessage(wasDelayed ? null : gapMs);
    notices.push({ notice: { type: 'resumed', subject: WHOLE_SITE, message }, timeMs });
  }
  if (gapMs > 0) pace.recentIntervalsMs = [...pace.recentIntervalsMs, gapMs].slice(-KEPT_INTERVALS);
  pace.lastMs = timeMs;
  pace.silent = false;
  return notices;
}
