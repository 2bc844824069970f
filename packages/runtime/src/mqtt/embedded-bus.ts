import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer, Server as TlsServer } from 'node:tls';
import { InputError, messageOf, topics } from '@fringewatch/contracts';
import { Aedes, type AedesOptions } from 'aedes';
import { type Address, isLoopback, listenError } from '../address.ts';
import type { Service } from '../service.ts';
import type { Logger } from '../logger.ts';
import type { Credentials, TlsFiles } from '../server.ts';
import { withDeadline } from '../waiting.ts';
import { Batcher } from './batcher.ts';
import { type Collection, type Message, type OwnedBus, type Status, type Subscription, topicMatches } from './bus.ts';

export interface BrokerSettings extends Credentials {
  /** Absent in a process whose roles have no use for a broker. */
  listen?: Address;
  tls?: TlsFiles;
}

/** MQTT allows 256 MB, which the broker would gather in memory before anyone could refuse it. */
const MAX_PACKET_BYTES = 4 << 20;
/** A subscriber that reads nothing for this long is disconnected, since it holds up the publishers. */
const DRAIN_MS = 5000;
/** A subscription with a session may be back within this time, after a reload. Until then its messages are refused. */
const AWAY_MS = 15_000;
const MOST_REFUSED_CLIENTS = 10_000;
const READINGS = topics.readings('+');

const digest = (text: string | Readonly<Buffer> = ''): Buffer => createHash('sha256').update(text).digest();

interface Collector {
  take(message: Message): Promise<void>;
  /** Rejects while nothing can be stored. */
  check(): Promise<void>;
}

/** A broker inside this process. Its own services use it directly, with no connection to lose. */
export class EmbeddedBus implements OwnedBus {
  private readonly broker: Aedes;
  private readonly server: Server;
  private readonly subscriptions = new Set<Subscription>();
  /** With each socket's count of bytes at its last whole packet. */
  private readonly sockets = new Map<Socket, number>();
  private readonly collectors = new Map<string, Collector>();
  /** By session: the subscriptions that have lately stopped. */
  private readonly away = new Map<string, { topics: string[]; untilMs: number }>();
  /** By client id: the topic of a message that could not be taken. */
  private readonly refused = new Map<string, string>();
  private upSinceMs: number | undefined;

  constructor(
    private readonly settings: BrokerSettings,
    private readonly status: Status,
    private readonly logger: Logger,
    /** Called for each message of readings for a site that this process doesn't run. */
    private readonly onStray: (topic: string) => void,
  ) {
    const { listen, username, password, tls } = settings;
    if (listen && !isLoopback(listen.host) && !(username && password)) {
      throw new InputError(
        `--mqtt-listen: other hosts could reach ${listen.host}, so the embedded broker needs credentials. ` +
          'Set FRINGEWATCH_MQTT_USERNAME and FRINGEWATCH_MQTT_PASSWORD.',
      );
    }
    this.broker = new Aedes(this.brokerOptions());
    this.broker.on('clientError', ({ id }, error) =>
      logger.warn({ client: id, error: error.message }, 'An MQTT client failed'),
    );
    this.broker.on('ack', (_, { conn }) => this.sawPacket(conn as Socket));
    this.broker.on('ping', (_, { conn }) => this.sawPacket(conn as Socket));
    this.server = tls?.cert
      ? createTlsServer({ ...tls, requestCert: tls.ca !== undefined }, (socket) => this.accept(socket))
      : createServer((socket) => this.accept(socket));
  }

  async start(): Promise<void> {
    const { listen } = this.settings;
    await this.broker.listen();
    if (listen) {
      await once(this.server.listen(listen.port, listen.host), 'listening').catch((error) => {
        throw listenError('--mqtt-listen', listen, error);
      });
      this.logger.info({ address: this.server.address() }, 'The embedded MQTT broker is listening');
    }
    this.upSinceMs = performance.now();
    await this.publish(this.status.topic, this.status.online, { retain: true });
  }

  connectedForMs(): number {
    return this.upSinceMs === undefined ? 0 : performance.now() - this.upSinceMs;
  }

  problem(): string | undefined {
    return this.upSinceMs === undefined ? 'the embedded broker is not listening' : undefined;
  }

  renewTls(tls: TlsFiles): void {
    if (this.server instanceof TlsServer) this.server.setSecureContext(tls);
  }

  async publish(topic: string, text: string, { retain = false } = {}): Promise<void> {
    if (this.upSinceMs === undefined) throw new Error(`MQTT: ${this.problem()}`);
    const payload = Buffer.from(text);
    await this.deliver(topic, payload);
    await new Promise<void>((resolve, reject) => {
      const packet = { cmd: 'publish', topic, payload, qos: 1, retain, dup: false } as const;
      this.broker.publish(packet, (error) => (error ? reject(error) : resolve()));
    });
  }

  subscribe(subscription: Subscription): Service {
    const { session, topics } = subscription;
    this.subscriptions.add(subscription);
    if (session !== undefined) this.away.delete(session);
    return {
      stop: () => {
        this.subscriptions.delete(subscription);
        if (session !== undefined) this.away.set(session, { topics, untilMs: performance.now() + AWAY_MS });
        return Promise.resolve();
      },
    };
  }

  collect(collection: Collection): Service {
    const batcher = new Batcher((values) => collection.store(values));
    let stored = Promise.resolve();
    this.collectors.set(collection.topic, {
      take: (message) => (stored = batcher.add(collection.accept(message), message.payload.length)),
      check: () => collection.store([]),
    });
    return {
      stop: () => {
        // Nothing here keeps a session, so its messages are refused from now on, not acknowledged and lost.
        const refuse = (): Promise<void> => Promise.reject(new Error('shutting down'));
        this.collectors.set(collection.topic, { take: refuse, check: refuse });
        // For the reason given at `admit`.
        this.server.close();
        return stored.catch(() => undefined);
      },
    };
  }

  async close(): Promise<void> {
    const farewell = this.publish(this.status.topic, this.status.offline, { retain: true });
    await withDeadline(farewell, 1000, 'the status').catch(() => undefined);
    this.upSinceMs = undefined;
    this.server.close();
    await new Promise<void>((resolve) => this.broker.close(resolve));
    for (const socket of this.sockets.keys()) socket.destroy();
  }

  private brokerOptions(): AedesOptions {
    const { username, password } = this.settings;
    return {
      drainTimeout: DRAIN_MS,
      preConnect: (_client, packet, proceed) => {
        // A kept session would queue estimates in memory without bound for a subscriber that never returns.
        packet.clean = true;
        if (!this.refused.has(packet.clientId)) return proceed(null, true);
        this.admit(packet.clientId).then(
          () => proceed(null, true),
          (error) => proceed(new Error(messageOf(error)), false),
        );
      },
      authenticate: (_client, givenName, givenPassword, answer) => {
        const nameFits = timingSafeEqual(digest(givenName), digest(username));
        const passwordFits = timingSafeEqual(digest(givenPassword), digest(password));
        answer(null, password === undefined || (nameFits && passwordFits));
      },
      // The only hook that runs before the acknowledgement. An error closes the connection, and the client sends again.
      authorizePublish: (client, { topic, payload }, proceed) => {
        if (client) this.sawPacket(client.conn as Socket);
        if (topic.startsWith('$SYS/')) return proceed(new Error('$SYS topics are reserved'));
        if (!this.collectors.has(topic) && topicMatches(READINGS, topic)) this.onStray(topic);
        this.deliver(topic, payload as Buffer).then(
          () => proceed(),
          (error) => {
            if (client && this.refused.size < MOST_REFUSED_CLIENTS) this.refused.set(client.id, topic);
            proceed(new Error(messageOf(error)));
          },
        );
      },
    };
  }

  /**
   * A client whose message was refused is let in again only when that message can be taken. While MQTT.js sends its old
   * messages again, it holds new ones in a list that it throws away if the connection closes. Offline, it keeps them all.
   */
  private async admit(clientId: string): Promise<void> {
    const topic = this.refused.get(clientId)!;
    this.checkNoneAway(topic);
    await this.collectors.get(topic)?.check();
    this.refused.delete(clientId);
  }

  private checkNoneAway(topic: string): void {
    for (const [session, { topics, untilMs }] of this.away) {
      if (performance.now() > untilMs) this.away.delete(session);
      else if (topics.some((filter) => topicMatches(filter, topic))) throw new Error('its source is being restarted');
    }
  }

  private accept(socket: Socket): void {
    socket.setNoDelay(true);
    this.sockets.set(socket, 0);
    socket.on('close', () => this.sockets.delete(socket));
    socket.on('readable', () => {
      if (socket.bytesRead - (this.sockets.get(socket) ?? 0) > MAX_PACKET_BYTES) {
        socket.destroy(new Error(`a packet is larger than ${MAX_PACKET_BYTES >> 20} MB`));
      }
    });
    this.broker.handle(socket);
  }

  private sawPacket(socket: Socket): void {
    if (this.sockets.has(socket)) this.sockets.set(socket, socket.bytesRead);
  }

  private async deliver(topic: string, payload: Buffer): Promise<void> {
    const message = { topic, payload, retained: false };
    this.checkNoneAway(topic);
    await this.collectors.get(topic)?.take(message);
    for (const subscription of this.subscriptions) {
      if (subscription.topics.some((filter) => topicMatches(filter, topic))) {
        await subscription.handle(message);
      }
    }
  }
}
