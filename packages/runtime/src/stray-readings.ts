import { firstFew } from '@fringewatch/contracts';
import { LRUCache } from 'lru-cache';
import type { ServiceContext } from './context.ts';

/** No site's name begins with an underscore. The names that clients send must not become labels, as they have no limit. */
const NO_SITE = '_unknown';
const SHOWN_MS = 600_000;
const MOST_NAMED = 5;
const LONGEST_TOPIC = 100;

/** Returns what counts a message of readings for a site that isn't run, and shows its topic in the health report. */
export function strayCounter(context: ServiceContext): (topic: string) => void {
  const heard = new LRUCache<string, true>({ max: MOST_NAMED, ttl: SHOWN_MS });
  context.health.probe('readings', 'notice', () => {
    const topics = [...heard.rkeys()];
    return topics.length > 0 ? `no site that is run here takes ${firstFew(topics, MOST_NAMED)}` : undefined;
  });
  return (wholeTopic) => {
    const topic = wholeTopic.slice(0, LONGEST_TOPIC);
    heard.set(topic, true);
    context.drop(NO_SITE, 'unknown-site', 1, `no site that is run here takes ${topic}`);
  };
}
