import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { messageOf } from '@fringewatch/contracts';
import mqtt, { type IClientOptions, type IConnackPacket, type IPublishPacket, type MqttClient } from 'mqtt';
import type { Logger } from '../logger.ts';
import type { ServerSettings } from '../server.ts';
import { backOffMs, pause, withDeadline } from '../waiting.ts';
import type { Message, Subscription } from './bus.ts';

const DEADLINE_MS = 10_000;
const NOT_YET = new Error('not to be acknowledged yet');

/** Within the 23 characters that every broker must accept. */
export const randomClientId = (): string => `fringewatch-${randomBytes(5).toString('hex')}`;

export interface LinkOptions extends Pick<IClientOptions, 'clean' | 'will'> {
  clientId: string | Promise<string>;
  /** Runs on every connection, which counts as up only afterwards. */
  greet(client: MqttClient, answer: IConnackPacket): Promise<unknown>;
  /** The message is acknowledged once this resolves. Calls must resolve in the order that they were made. */
  handle?(message: Message, connection: AbortSignal): Promise<void>;
  /** Whether `handle` may be called again before its last call has resolved. */
  takesMore?(): boolean;
}

/** Messages that are being stored together, which saves a flush of the disk for each. */
const MOST_IN_HAND = 200;

/** The options of a connection that reads `topics`, in a session that the broker keeps if `session` names one. */
export function subscriberOptions(
  { topics, session }: Pick<Subscription, 'topics' | 'session'>,
  handle: NonNullable<LinkOptions['handle']>,
): LinkOptions {
  let inHand = 0;
  return {
    clientId: session === undefined ? randomClientId() : `fringewatch-${session}`,
    clean: session === undefined,
    greet: (client) => client.subscribeAsync(topics, { qos: 1 }),
    handle(message, connection) {
      inHand++;
      return handle(message, connection).finally(() => inHand--);
    },
    takesMore: () => session !== undefined && inHand < MOST_IN_HAND,
  };
}

/** One connection, kept up. Each attempt has a client of its own, so nothing is ever queued while offline. */
export class Link {
  upSinceMs: number | undefined;
  problem: string | undefined = 'not connected yet';
  private client: MqttClient | undefined;
  private readonly unacknowledged = new Set<(error: Error) => void>();
  private readonly closing = new AbortController();
  private handling: Promise<void> | undefined;
  private ended: Promise<void> | undefined;

  constructor(
    private readonly server: ServerSettings,
    private readonly logger: Logger,
    private readonly options: LinkOptions,
  ) {}

  start(): void {
    this.ended ??= this.keepUp();
  }

  publish(topic: string, payload: string, retain: boolean): Promise<void> {
    const { client } = this;
    if (!client || this.upSinceMs === undefined) return Promise.reject(new Error(`MQTT: ${this.problem}`));
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => client.stream.destroy(new Error('the broker acknowledges nothing')), DEADLINE_MS);
      const settle = (error?: Error | null): void => {
        clearTimeout(timer);
        this.unacknowledged.delete(settle);
        if (error) reject(error);
        else resolve();
      };
      this.unacknowledged.add(settle);
      client.publish(topic, payload, { qos: 1, retain }, settle);
    });
  }

  async close(): Promise<void> {
    this.closing.abort();
    const { client } = this;
    if (client?.connected) {
      // The messages in hand are acknowledged first, or they would come again.
      const leave = Promise.resolve(this.handling).then(() => client.endAsync());
      await withDeadline(leave, 1000, 'disconnecting').catch(() => undefined);
    }
    client?.stream.destroy();
    await this.ended;
  }

  private async keepUp(): Promise<void> {
    const clientId = await Promise.race([this.options.clientId, once(this.closing.signal, 'abort').then(() => '')]);
    for (let failures = 1; !this.closing.signal.aborted; failures++) {
      const problem = await this.connectUntilLost(clientId);
      if (this.upSinceMs !== undefined && performance.now() - this.upSinceMs > 1000) failures = 1;
      this.upSinceMs = undefined;
      for (const settle of this.unacknowledged) settle(new Error(`MQTT: ${problem}`));
      if (problem !== this.problem && !this.closing.signal.aborted) {
        this.logger.warn({ url: this.server.url, error: problem }, 'No connection to the MQTT broker; retrying');
      }
      this.problem = problem;
      await pause(backOffMs(failures, 1000), this.closing.signal);
    }
  }

  /** Resolves with what ended the connection. */
  private connectUntilLost(clientId: string): Promise<string> {
    const { url, username, password, tls } = this.server;
    const { clean, will } = this.options;
    const client = mqtt.connect(url, {
      ...{ clientId, clean, will, username, password, ...tls },
      protocolVersion: 4,
      keepalive: 15,
      connectTimeout: DEADLINE_MS,
      reconnectPeriod: 0,
      // AWS IoT ends a connection that asks for more topics in one SUBSCRIBE.
      subscribeBatchSize: 8,
      // The cache holds a buffer for each of 65,536 numbers.
      writeCache: false,
    });
    this.client = client;
    const connection = new AbortController();
    return new Promise((resolve) => {
      const lose = (problem: string): void => {
        if (connection.signal.aborted) return;
        connection.abort();
        client.stream.destroy();
        client.end(true);
        resolve(problem);
      };
      client.handleMessage = (packet, proceed) => this.receive(client, packet, proceed, connection.signal, lose);
      client.on('error', (error) => lose(error.message || String((error as { code?: unknown }).code)));
      client.on('close', () => lose('the connection closed'));
      client.on('connect', (answer) => {
        (client.stream as Partial<Socket>).setNoDelay?.(true);
        withDeadline(this.options.greet(client, answer), DEADLINE_MS, 'subscribing').then(
          () => {
            if (connection.signal.aborted) return;
            this.upSinceMs = performance.now();
            this.problem = undefined;
            this.logger.info({ url }, 'Connected to the MQTT broker');
          },
          (error) => lose(messageOf(error)),
        );
      });
    });
  }

  /**
   * MQTT.js reads no further until `proceed` is called, and then acknowledges unless given an error. To read on while a
   * message is still being stored, we always give it one and send the acknowledgement ourselves. That leans on its internals, so package.json pins its version.
   */
  private receive(
    { stream }: MqttClient,
    { topic, payload, retain, qos, messageId }: IPublishPacket,
    proceed: (error: Error) => void,
    connection: AbortSignal,
    lose: (problem: string) => void,
  ): void {
    if (this.closing.signal.aborted || connection.aborted) return;
    const handled = this.options.handle?.({ topic, payload: payload as Buffer, retained: retain }, connection);
    const readOn = this.options.takesMore?.();
    this.handling = Promise.resolve(handled).then(
      () => {
        if (connection.aborted) return;
        if (qos === 1) acknowledge(stream, messageId!);
        if (!readOn) proceed(NOT_YET);
      },
      (error) => lose(messageOf(error)),
    );
    if (readOn) proceed(NOT_YET);
  }
}

/** Writes a PUBACK packet (MQTT 3.1.1, section 3.4). Those of one batch leave in one write. */
function acknowledge(stream: MqttClient['stream'], messageId: number): void {
  if (!stream.writableCorked) {
    stream.cork();
    process.nextTick(() => stream.uncork());
  }
  stream.write(Buffer.from([0x40, 2, messageId >> 8, messageId & 0xff]));
}
