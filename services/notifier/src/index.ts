import type { Site } from '@fringewatch/contracts';
import { allOf, persist, runSink, type Service, type ServiceContext, shareNotices } from '@fringewatch/runtime';
import { followWithAlertmanager } from './alertmanager/follow.ts';
import { placeCursors } from './cursors.ts';
import { type Destinations, destinationsOf } from './destinations.ts';
import { followWithEvents } from './event-sink.ts';
import { mqttSink } from './mqtt-sink.ts';
import { SiteAlerts } from './site-alerts.ts';

export { destinationsOf } from './destinations.ts';
export { sendTestAlert } from './test-alert.ts';

export interface NotifierOptions {
  /** Where links lead. It may be known only once the process listens. */
  pageUrl: Promise<string>;
}

/** MQTT, each webhook and each e-mail list follow the log on a cursor of their own, so that none can hold up another. */
export function startNotifier(context: ServiceContext, { pageUrl }: NotifierOptions): Service {
  // A missing secret stops the start before anything runs.
  const sites = context.sites.map((site) => ({ site, destinations: destinationsOf(site, process.env) }));
  return allOf(
    sites.map(({ site, destinations }) => {
      const stopping = new AbortController();
      const names = destinations.ofEvents.map(({ name }) => name);
      const start = async (): Promise<Service> => {
        await placeCursors(context, site.id, names);
        return notifySite(context, site, destinations, pageUrl);
      };
      const started = persist(start, stopping.signal, () => undefined).catch((error) => context.fail(error));
      return {
        async stop(): Promise<void> {
          stopping.abort();
          await (await started)?.stop();
        },
      };
    }),
  );
}

function notifySite(
  context: ServiceContext,
  site: Site,
  { ofEvents, ofAlerts }: Destinations,
  pageUrl: Promise<string>,
): Service {
  const alerts = new SiteAlerts(context, site, pageUrl);
  const names = [...ofEvents, ...ofAlerts].map(({ name }) => `${site.id}/${name}`);
  const destinations = allOf([
    runSink(context, mqttSink(alerts, context.mqtt)),
    ...ofEvents.map((destination) => followWithEvents(context, alerts, destination)),
    ...ofAlerts.map((destination) => followWithAlertmanager(context, alerts, destination)),
    shareNotices(context, site.id, names),
  ]);
  return { stop: () => destinations.stop().finally(() => alerts.stop()) };
}
