import type { Result, Site, SiteEvent } from '@fringewatch/contracts';
import { type AlertState, stepAlerts as foldResult } from './state.ts';

/**
 * Changes `state` in place. Returns the result's events, with their severity and whether they are silenced.
 *
 * An event about a path must find the alert that it ends still open, or it would open one of its own. So the tracks of a
 * frame with such an event end nothing, and the next frame's do.
 */
export function stepAlerts(state: AlertState, result: Result, loggedAtMs: number, site: Site): SiteEvent[] {
  const { frame, events } = result;
  const tellsOfPath = frame?.tracks && events.some(({ event }) => event.track !== undefined);
  return foldResult(
    state,
    tellsOfPath ? { ...result, frame: { ...frame, tracks: undefined } } : result,
    loggedAtMs,
    site,
  );
}
