import { randomBytes } from 'node:crypto';
import { isIP } from 'node:net';
import { InputError, messageOf } from '@fringewatch/contracts';
import { Redis, type RedisOptions } from 'ioredis';
import type { Logger } from '../logger.ts';
import type { ServerSettings } from '../server.ts';
import { backOffMs, WakeUp } from '../waiting.ts';
import { checkFormat, LOG_FORMAT } from './log.ts';
import { checkServer } from './redis-fitness.ts';
import { SCRIPTS } from './redis-scripts.ts';
import { Watchers } from './watchers.ts';

export const PROCESSES_KEY = 'fringewatch:processes';
const ABOUT_KEY = 'fringewatch:about';
const HEARTBEAT_MS = 1000;
const DEADLINE_MS = 10_000;

type Argument = string | number;
type Scripts = Record<keyof typeof SCRIPTS, (args: Argument[]) => Promise<unknown>>;

function optionsOf({ url, username, password, tls }: ServerSettings): RedisOptions {
  const { protocol, hostname, port, pathname } = new URL(url);
  const host = hostname.replace(/^\[|\]$/g, '');
  return {
    ...{ host, port: Number(port || 6379), db: Number(pathname.slice(1)), username, password },
    // Not a copy, since a renewed certificate is put into the same object.
    tls: protocol === 'rediss:' ? Object.assign(tls ?? {}, { servername: isIP(host) ? undefined : host }) : undefined,
    protocol: 2,
    connectTimeout: DEADLINE_MS,
    commandTimeout: DEADLINE_MS,
    socketTimeout: DEADLINE_MS,
    retryStrategy: (failures) => backOffMs(failures, 1000),
    // A command that fails must fail now, and never run later by itself: its caller starts again from stored state.
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    autoResubscribe: false,
    enableReadyCheck: false,
    // After a failover the address leads to the new primary, but an open connection stays with the old one.
    reconnectOnError: ({ message }) => message.includes('READONLY'),
  };
}

/** A connection for commands and one for wake-ups, and the heartbeat that shows other processes that this one lives. */
export class RedisConnection {
  readonly watchers = new Watchers();
  /** Unique to this run of this process. */
  readonly process: string;
  /** Grows whenever Redis may have gone back in time, which voids all that was read from it. */
  era = 0;
  identity = '';
  capacityBytes = Infinity;
  problem: string | undefined = 'Redis: not connected yet';
  private readonly commands: Redis;
  private readonly listener: Redis;
  private readonly channels = new Set<string>();
  private readonly changed = new WakeUp();
  private readonly firstAnswer: Promise<void>;
  private answered = (): void => undefined;
  private lastError = 'the connection closed';
  private refusal: InputError | undefined;
  private closed = false;

  constructor(
    private readonly server: ServerSettings,
    instance: string,
    private readonly logger: Logger,
  ) {
    this.process = `${instance}@${randomBytes(4).toString('hex')}`;
    this.commands = new Redis({ ...optionsOf(server), scripts: SCRIPTS });
    this.listener = new Redis(optionsOf(server));
    this.listener.on('message', (channel: string) => this.watchers.wake(channel));
    for (const client of [this.commands, this.listener]) {
      client.on('error', (error: NodeJS.ErrnoException) => (this.lastError = error.message || String(error.code)));
      client.on('ready', this.changed.notify);
      client.on('close', () => this.lose(this.lastError));
    }
    this.firstAnswer = new Promise((resolve) => (this.answered = resolve));
    void this.sendHeartbeats();
  }

  /** Channels are not kept apart by database, as keys are. */
  channelOf(stream: string): string {
    return `fringewatch:grown:${this.commands.options.db}:${stream}`;
  }

  watch(stream: string, listener: () => void): () => void {
    const channel = this.channelOf(stream);
    if (!this.channels.has(channel)) {
      this.channels.add(channel);
      this.listener.subscribe(channel).then(listener, () => undefined);
    }
    return this.watchers.add(channel, listener);
  }

  async client(): Promise<Redis> {
    await this.firstAnswer;
    if (this.problem !== undefined) throw this.refusal ?? new Error(this.problem);
    return this.commands;
  }

  async script<Reply>(name: keyof Scripts, args: Argument[]): Promise<Reply> {
    return (await ((await this.client()) as unknown as Scripts)[name](args)) as Reply;
  }

  close(): void {
    this.closed = true;
    this.lose('the log is closed');
    this.changed.notify();
    this.commands.disconnect();
    this.listener.disconnect();
  }

  private lose(cause: string): void {
    const problem = `Redis: ${cause}`;
    if (problem !== this.problem && !this.closed) {
      this.logger.warn({ url: this.server.url, error: cause }, 'No connection to Redis; retrying');
    }
    this.problem = problem;
    this.era++;
    this.answered();
  }

  private async sendHeartbeats(): Promise<void> {
    while (!this.closed) {
      if (this.commands.status === 'ready' && this.listener.status === 'ready') {
        await this.heartbeat().catch((error) => {
          if (error instanceof InputError) this.refusal = error;
          this.lose(messageOf(error));
        });
      }
      await this.changed.wait(HEARTBEAT_MS);
    }
  }

  private async heartbeat(): Promise<void> {
    const returning = this.problem !== undefined;
    const { era } = this;
    if (returning) {
      await checkServer(this.commands, this.logger);
      await this.listener.subscribe(`fringewatch:alive:${this.process}`, ...this.channels);
    }
    const args = [ABOUT_KEY, PROCESSES_KEY, LOG_FORMAT, randomBytes(6).toString('hex'), this.process];
    const [[format, identity], memory] = await Promise.all([
      (this.commands as unknown as Scripts).heartbeat(args) as Promise<string[]>,
      this.commands.info('memory'),
      this.listener.ping(),
    ]);
    checkFormat(`${ABOUT_KEY} in Redis`, format);
    if (era !== this.era) return;
    this.capacityBytes = Number(/^maxmemory:(\d+)/m.exec(memory)?.[1]) || Infinity;
    if (this.identity && identity !== this.identity) {
      this.logger.error('Redis has lost the log: sweeps on their way and what the monitor had learnt are gone');
      this.era++;
    }
    this.identity = identity;
    this.problem = this.refusal = undefined;
    this.lastError = 'the connection closed';
    this.answered();
    if (returning) this.logger.info({ url: this.server.url }, 'Connected to Redis');
    if (returning || era !== this.era) this.watchers.wakeAll();
  }
}
