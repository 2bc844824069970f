import { messageOf, topics } from '@fringewatch/contracts';
import type { ServiceContext } from './context.ts';
import type { Service } from './service.ts';
import { LogFullError } from './log/log.ts';
import { streamOf } from './log/streams.ts';
import type { Message } from './mqtt/bus.ts';
import { persist } from './waiting.ts';

/**
 * Stores each message of a site's readings topic in its `readings` stream, and acknowledges it once that is on the disk.
 * `toInput` gives what to store, or undefined for a message that it has refused and counted.
 */
export function storeReadings(context: ServiceContext, site: string, toInput: (message: Message) => unknown): Service {
  const { log } = context;

  function accept(message: Message): string | undefined {
    try {
      const input = toInput(message);
      return input === undefined ? undefined : JSON.stringify(input);
    } catch (error) {
      context.drop(site, 'bad-message', 1, messageOf(error));
      return undefined;
    }
  }

  async function store(values: string[]): Promise<void> {
    try {
      await log.append(streamOf(site, 'readings'), values, context.limitBytes('readings'));
      await log.sync();
    } catch (error) {
      if (!(error instanceof LogFullError)) throw error;
      if (values.length > 0)
        context.drop(site, 'log-full', values.length, 'readings arrive faster than they are solved');
    }
  }

  // The session belongs to the log, so another installation on the same broker can't take its messages.
  // The claim keeps a second process from taking the session before it is refused.
  const nameSession = async (): Promise<string> => {
    await log.claim(`${site}/intake`, context.role);
    return `${site}-${await log.identity()}`;
  };
  const stopping = new AbortController();
  const session = new Promise<string>((resolve) => {
    persist(nameSession, stopping.signal, () => undefined).then(
      (name) => name && resolve(name),
      (error) => context.fail(error),
    );
  });
  const collection = context.mqtt.collect({ topic: topics.readings(site), session, accept, store });
  return {
    stop(): Promise<void> {
      stopping.abort();
      return collection.stop();
    },
  };
}
