import { describeEvent, foldEvents } from '@fringewatch/alerts';
import type { Result, SiteEvent } from '@fringewatch/contracts';
import { runSink, type Service, type ServiceContext } from '@fringewatch/runtime';
import { Courier } from './courier.ts';
import type { EventDestination } from './destinations.ts';
import type { Waiting } from './outbox.ts';
import type { SiteAlerts } from './site-alerts.ts';

/** Version 1 had no outbox. */
export const OUTBOX_VERSION = 2;
/** Few results hold an event, and each batch costs a commit, which also stores every waiting event. */
const GATHER_MS = { least: 200, perWaitingEvent: 5 };

/** Moves a site's events into a destination's outbox, but for those that a silence holds back. */
export function followWithEvents(context: ServiceContext, alerts: SiteAlerts, destination: EventDestination): Service {
  const site = alerts.site.id;
  const { name, types, forPeople } = destination;
  const courier = new Courier(context, site, destination);
  const { outbox } = courier;

  async function dueOf(results: Result[], loggedAtMs: number[]): Promise<SiteEvent[]> {
    const [raised, pageUrl] = await Promise.all([alerts.describe(results, loggedAtMs), alerts.pageUrl]);
    return results.flatMap(({ action }, index) => {
      const events =
        action?.kind === 'release'
          ? action.events.map((event) => describeEvent(event, alerts.site, pageUrl))
          : raised[index];
      const wanted = events.filter(({ type, silenced }) => !silenced && (types?.includes(type) ?? true));
      return forPeople ? foldEvents(wanted) : wanted;
    });
  }

  return runSink(context, {
    site,
    name,
    get gatherMs(): number {
      return GATHER_MS.least + GATHER_MS.perWaitingEvent * outbox.size;
    },
    memory: {
      version: OUTBOX_VERSION,
      restore: (saved) => ((saved ?? []) as Waiting[]).forEach((waiting) => courier.add(waiting)),
      save: () => outbox.saved(),
    },
    queue: {
      size: () => outbox.size,
      hasRoom: () => outbox.makeRoom(),
      problem: () => courier.problem,
      watch: (listener) => (courier.onChange = listener),
      stop: () => courier.stop(),
    },
    async deliver(results, _stopping, loggedAtMs) {
      for (const event of await dueOf(results, loggedAtMs)) courier.add({ event });
    },
  });
}
