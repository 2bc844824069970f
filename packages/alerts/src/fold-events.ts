import { type EventType, firstFew, type SiteEvent } from '@fringewatch/contracts';
import { portsOf } from './causes.ts';

const OF_MANY_PORTS: Partial<Record<EventType, string>> = {
  'port-fault': 'ports give no reading or a wrong one',
  'port-recovered': 'ports read normally again',
};
const MOST_APART = 3;
const MOST_NAMED = 10;

/** For people, a rack that fails is one message: many ports' events of one type and time become the first of them. */
export function foldEvents(events: readonly SiteEvent[]): SiteEvent[] {
  const groups = new Map<string | SiteEvent, SiteEvent[]>();
  for (const event of events) {
    const key = event.type in OF_MANY_PORTS ? `${event.type} ${event.time} ${event.silenced}` : event;
    const group = groups.get(key) ?? [];
    group.push(event);
    groups.set(key, group);
  }
  return [...groups.values()].flatMap((group) => {
    if (group.length <= MOST_APART) return group;
    const { port: _, ...first } = group[0];
    const ports = group.flatMap(portsOf);
    return { ...first, ports, message: `${ports.length} ${OF_MANY_PORTS[first.type]}: ${firstFew(ports, MOST_NAMED)}` };
  });
}
