// Where a destination starts in the log. Only positions decide that, so no clock can make it miss an event.
import { savedStateOf, type ServiceContext, streamOf } from '@fringewatch/runtime';
import { OUTBOX_VERSION } from './event-sink.ts';
import { MQTT_CURSOR } from './mqtt-sink.ts';
import { ALERTS_CURSOR } from './site-alerts.ts';

/** They begin the names of the destinations that have a cursor. */
const PREFIXES = ['webhook-', 'email-'];

/**
 * Gives each new destination a cursor, and forgets those that have left the site file. It must end before the
 * notifier reads on. A new destination starts where the notifier had got to, unless it replaces one: correcting a
 * wrong address changes the name of a destination that has none of its own, and its events should then arrive.
 */
export async function placeCursors(context: ServiceContext, site: string, names: string[]): Promise<void> {
  const { log } = context;
  const stream = streamOf(site, 'results');
  const positions = await log.positions(stream);
  const present = { position: positions.get(ALERTS_CURSOR) ?? positions.get(MQTT_CURSOR) ?? 0, state: undefined };
  for (const prefix of PREFIXES) {
    const gone = [...positions.keys()].filter((name) => name.startsWith(prefix) && !names.includes(name)).sort();
    for (const name of names.filter((name) => name.startsWith(prefix) && !positions.has(name))) {
      const former = gone.shift();
      const { position, state } = former === undefined ? present : await log.claim(stream, former);
      await (await log.claim(stream, name)).commit({ position, state });
      if (former !== undefined) await log.forget(stream, former);
    }
    for (const name of gone) {
      const saved = savedStateOf<{ memory?: unknown[] }>(await log.claim(stream, name), OUTBOX_VERSION, name);
      const waiting = saved?.state.memory?.length ?? 0;
      await log.forget(stream, name);
      if (waiting > 0) context.drop(site, 'destination-removed', waiting, `${name} has left the site file`);
    }
  }
}
