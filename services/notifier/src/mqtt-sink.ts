import { arrayMessageOf, topics } from '@fringewatch/contracts';
import { type Bus, type Sink, withDeadline } from '@fringewatch/runtime';
import type { SiteAlerts } from './site-alerts.ts';

export const MQTT_CURSOR = 'mqtt';
const DEADLINE_MS = 30_000;

/** MQTT is for programs, so it also gets what a silence holds back from people. */
export function mqttSink(alerts: SiteAlerts, mqtt: Pick<Bus, 'publish'>): Sink {
  const site = alerts.site.id;
  return {
    site,
    name: MQTT_CURSOR,
    maxBatch: 50,
    maxBackOffMs: 1000,
    async deliver(results, _stopping, loggedAtMs) {
      const events = await alerts.describe(results, loggedAtMs);
      // One connection keeps the order, so the acknowledgements can be awaited together.
      const published = results.flatMap(({ frame }, index) => [
        ...(frame ? [mqtt.publish(topics.estimate(site), JSON.stringify(frame.estimate))] : []),
        ...(frame?.array ? [mqtt.publish(topics.array(site), JSON.stringify(arrayMessageOf(frame)))] : []),
        ...events[index].map((event) => mqtt.publish(topics.event(site), JSON.stringify(event))),
      ]);
      await withDeadline(Promise.all(published), DEADLINE_MS, 'Publishing');
    },
  };
}
