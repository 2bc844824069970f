import { messageOf } from '@fringewatch/contracts';
import type { Service } from '../service.ts';
import type { Logger } from '../logger.ts';
import type { ServerSettings } from '../server.ts';
import { persist, withDeadline } from '../waiting.ts';
import { type Batcher, retryingBatcher } from './batcher.ts';
import type { Collection, OwnedBus, Status, Subscription } from './bus.ts';
import { Link, type LinkOptions, randomClientId, subscriberOptions } from './link.ts';

/**
 * Another broker. Each subscription has a connection of its own: a broker queues and drops per client, so a flood on
 * one can't cost another its messages, and a handler that waits for the log holds up no publishing.
 */
export class RemoteBus implements OwnedBus {
  private readonly main: Link;
  private readonly links = new Set<Link>();
  private started = false;
  private closing = false;

  constructor(
    private readonly server: ServerSettings,
    private readonly status: Status,
    private readonly logger: Logger,
  ) {
    this.main = new Link(server, logger, {
      // Not the instance's name: two hosts that are both called `raspberrypi` would keep ending each other's connection.
      clientId: randomClientId(),
      clean: true,
      will: { topic: status.topic, payload: Buffer.from(status.offline), qos: 1, retain: true },
      async greet(client) {
        await client.publishAsync(status.topic, status.online, { qos: 1, retain: true });
        // A login that may only write can do without.
        await client.subscribeAsync(status.topic).catch(() => undefined);
      },
      handle: ({ payload }) => Promise.resolve(this.correctStatus(payload.toString())),
    });
    this.links.add(this.main);
  }

  start(): Promise<void> {
    this.started = true;
    for (const link of this.links) link.start();
    return Promise.resolve();
  }

  connectedForMs(): number {
    let sinceMs = 0;
    for (const link of this.links) sinceMs = Math.max(sinceMs, link.upSinceMs ?? Infinity);
    return Math.max(0, performance.now() - sinceMs);
  }

  problem(): string | undefined {
    return [...this.links].find((link) => link.problem !== undefined)?.problem;
  }

  publish(topic: string, payload: string, { retain = false } = {}): Promise<void> {
    return this.main.publish(topic, payload, retain);
  }

  subscribe(subscription: Subscription): Service {
    return this.open(
      subscriberOptions(subscription, (message, connection) =>
        persist(async () => subscription.handle(message), connection, this.warn),
      ),
    );
  }

  collect(collection: Collection): Service {
    const { topic, session } = collection;
    let current: { connection: AbortSignal; batcher: Batcher } | undefined;
    const batcherOf = (connection: AbortSignal): Batcher =>
      retryingBatcher((values) => collection.store(values), connection, this.warn);
    let connections = 0;
    return this.open({
      clientId: session.then((name) => `fringewatch-${name}`),
      clean: false,
      greet: async (client, { sessionPresent }) => {
        const [{ qos }] = await client.subscribeAsync(topic, { qos: 1 });
        if (qos === 0) this.logger.warn({ topic }, 'The broker grants only QoS 0, so readings can be lost');
        if (++connections > 1 && !sessionPresent) {
          this.logger.warn({ topic }, 'The broker has lost the session; only confirmed readings will come again');
        }
      },
      handle(message, connection) {
        if (current?.connection !== connection) current = { connection, batcher: batcherOf(connection) };
        return current.batcher.add(collection.accept(message), message.payload.length);
      },
      takesMore: () => !current?.batcher.isFull,
    });
  }

  async close(): Promise<void> {
    this.closing = true;
    // A clean disconnection discards the will. Without a connection, the broker has published it already.
    const farewell = this.publish(this.status.topic, this.status.offline, { retain: true });
    await withDeadline(farewell, 1000, 'the status').catch(() => undefined);
    await Promise.all([...this.links].map((link) => link.close()));
  }

  /** After a power cut, the will of the run before can come later than this run's greeting. */
  private correctStatus(shown: string): void {
    const { topic, online } = this.status;
    if (this.closing || !shown.includes('"state":"offline"')) return;
    this.publish(topic, online, { retain: true }).catch(() => undefined);
  }

  private open(options: LinkOptions): Service {
    const link = new Link(this.server, this.logger, options);
    this.links.add(link);
    if (this.started) link.start();
    return { stop: () => link.close().finally(() => this.links.delete(link)) };
  }

  private readonly warn = (error: unknown): void =>
    this.logger.warn({ error: messageOf(error) }, 'Messages wait at the broker until they can be stored');
}
