import { counted, type SiteEvent } from '@fringewatch/contracts';
import { type Service, type ServiceContext, WakeUp } from '@fringewatch/runtime';
import { LRUCache } from 'lru-cache';
import type { EventDestination } from './destinations.ts';
import { type Letter, Outbox, type Waiting } from './outbox.ts';

/** When the process stops, sending goes on this long, so that a restart seldom repeats an event. */
const LAST_SENDING_MS = 1500;
const SLOW_MS = 30_000;
const LOSS_SHOWN_MS = 86_400_000;
const IDLE_MS = 60_000;
/** The log offers a batch again after a failed commit, and may by then have been read well beyond it. */
const MOST_REMEMBERED = 10_000;

/** Sends one destination's waiting events, apart from the reading of the log, so that a slow server stalls nothing. */
export class Courier implements Service {
  readonly outbox = new Outbox((event, cause) => this.lose(event, cause));
  /** Called when what must be stored of the outbox has changed. */
  onChange = (): void => undefined;
  private readonly seen = new LRUCache<string, true>({ max: MOST_REMEMBERED });
  private readonly wakeUp = new WakeUp();
  private readonly abandoning = new AbortController();
  private readonly ended: Promise<void>;
  private isStopping = false;
  private sendingSinceMs = Infinity;
  private loss: { text: string; atMs: number } | undefined;

  constructor(
    private readonly context: ServiceContext,
    private readonly site: string,
    private readonly destination: EventDestination,
  ) {
    this.ended = this.run().catch((error) => context.fail(error));
  }

  /** For the health report. */
  get problem(): string | undefined {
    const { outbox, loss } = this;
    const nowMs = performance.now();
    const cause = outbox.cause ?? (nowMs - this.sendingSinceMs > SLOW_MS ? 'slow to answer' : undefined);
    if (cause !== undefined) return `${cause}; ${counted(outbox.size, 'event')} waiting`;
    return loss && nowMs - loss.atMs < LOSS_SHOWN_MS ? loss.text : undefined;
  }

  add(waiting: Waiting): void {
    if (this.seen.has(waiting.event.id)) return;
    this.seen.set(waiting.event.id, true);
    this.outbox.add(waiting);
    this.wakeUp.notify();
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    this.wakeUp.notify();
    const timer = setTimeout(() => this.abandoning.abort(), LAST_SENDING_MS);
    await this.ended;
    clearTimeout(timer);
  }

  private async run(): Promise<void> {
    while (!this.abandoning.signal.aborted) {
      const next = this.outbox.next(performance.now());
      if (typeof next !== 'number') await this.send(next);
      else if (this.isStopping) return;
      else await this.wakeUp.wait(Math.min(next, IDLE_MS));
    }
  }

  private async send(letter: Letter): Promise<void> {
    const { outbox, destination } = this;
    const before = { cause: outbox.cause, size: outbox.size };
    this.sendingSinceMs = performance.now();
    const outcome = await destination.send(letter.event, this.abandoning.signal, letter.only);
    this.sendingSinceMs = Infinity;
    outbox.settle(letter, outcome, performance.now());
    if (outbox.size !== before.size || outcome.kind === 'partly') this.onChange();
    if (outbox.cause === before.cause) return;
    const about = { site: this.site, sink: destination.name };
    if (outbox.cause === undefined) this.context.logger.info(about, 'Delivery has resumed');
    else this.context.logger.warn({ ...about, error: outbox.cause }, 'Delivery failed, and will be retried');
  }

  private lose({ id, message }: SiteEvent, cause: string): void {
    const { kind, name } = this.destination;
    const text = `gave up on event ${id} (${message}): ${cause}`;
    this.loss = { text, atMs: performance.now() };
    this.context.drop(this.site, `${kind}-refused`, 1, `${name} ${text}`);
  }
}
