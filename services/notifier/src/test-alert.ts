import { randomUUID } from 'node:crypto';
import type { Severity, Site, SiteEvent } from '@fringewatch/contracts';
import { AlertmanagerApi } from './alertmanager/api.ts';
import { destinationsOf } from './destinations.ts';
import type { Outcome } from './outcome.ts';
import type { Environment } from './secrets.ts';

/** Longer than Alertmanager's usual wait for more alerts of a group. */
const FIRES_FOR_MS = 300_000;
/** Someone is waiting for the answer. */
const DEADLINE_MS = 120_000;

/** Sends one made-up alert to each of a site's destinations, whatever their types and the silences. */
export function sendTestAlert(
  site: Site,
  environment: Environment,
  { severity, pageUrl }: { severity: Severity; pageUrl: string },
): Promise<{ name: string; outcome: Outcome }[]> {
  const { ofEvents, ofAlerts } = destinationsOf(site, environment);
  const [nowMs, url, signal] = [Date.now(), `${pageUrl}#${site.id}`, AbortSignal.timeout(DEADLINE_MS)];
  const event: SiteEvent = {
    ...{ schema: 1, id: `test-${randomUUID()}`, site: site.id, time: new Date(nowMs).toISOString(), type: 'changed' },
    ...{ before: null, after: null, message: 'A test alert from fringewatch. Nothing has changed', severity, url },
  };
  const firing = [{ alert: { event, openedMs: nowMs }, url, startsMs: nowMs, endsMs: nowMs + FIRES_FOR_MS }];
  return Promise.all([
    ...ofEvents.map(async (to) => ({ name: to.name, outcome: await to.send(event, signal) })),
    ...ofAlerts.map(async (to) => ({
      name: to.name,
      outcome: await new AlertmanagerApi(to, signal).postAlerts(firing),
    })),
  ]);
}
