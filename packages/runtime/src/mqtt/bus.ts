import type { TlsFiles } from '../server.ts';
import type { Service } from '../service.ts';

export interface Message {
  topic: string;
  payload: Buffer;
  /** The broker kept it from earlier, and sends it at every subscription. */
  retained: boolean;
}

export interface Subscription {
  /** Filters, which may hold `+` and `#`. */
  topics: string[];
  /** Names the session in which the broker keeps messages while this process is away. Without it they are missed. */
  session?: string;
  /**
   * The message is acknowledged once this resolves. If it rejects, it is not, and comes again where it can. With a
   * `session`, it is called for further messages meanwhile, and the calls must resolve in order.
   */
  handle(message: Message): Promise<void> | void;
}

/** A subscription whose messages must not be lost. */
export interface Collection {
  topic: string;
  /** Names the session that the broker keeps, with its messages, while this process is away. */
  session: Promise<string>;
  /** What to store of a message, if anything. It must not throw. */
  accept(message: Message): string | undefined;
  /** The messages are acknowledged once this resolves. If it rejects, they are offered again. */
  store(values: string[]): Promise<void>;
}

/** MQTT at QoS 1, through another broker or the embedded one. */
export interface Bus {
  /** How long the broker has been in reach and every subscription in place; 0 while not. */
  connectedForMs(): number;
  /** Resolves when the broker has it. Rejects at once while there is no connection: nothing is queued. */
  publish(topic: string, payload: string, options?: { retain?: boolean }): Promise<void>;
  /** Lasts through reconnections, but without a session it misses what is published between them. */
  subscribe(subscription: Subscription): Service;
  collect(collection: Collection): Service;
}

/** A bus as the process that owns it sees it. */
export interface OwnedBus extends Bus {
  start(): Promise<void>;
  problem(): string | undefined;
  /** Presents a renewed certificate to new clients, if this bus is a server. */
  renewTls?(tls: TlsFiles): void;
  close(): Promise<void>;
}

/** Kept retained on its topic. */
export interface Status {
  topic: string;
  online: string;
  offline: string;
}

export function topicMatches(filter: string, topic: string): boolean {
  if (filter === topic) return true;
  if (!/[+#]/.test(filter)) return false;
  if (topic.startsWith('$') && /^[+#]/.test(filter)) return false;
  const levels = topic.split('/');
  const wanted = filter.split('/');
  const open = wanted.at(-1) === '#';
  if (open) wanted.pop();
  if (open ? levels.length < wanted.length : levels.length !== wanted.length) return false;
  return wanted.every((level, index) => level === '+' || level === levels[index]);
}
