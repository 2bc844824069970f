import { ackMessageSchema, type BatchMessage, messageOf, topics } from '@fringewatch/contracts';
import { WakeUp, pause, type Service, type ServiceContext } from '@fringewatch/runtime';
import { Confirmations } from './confirmations.ts';
import type { Batch, Spool } from './spool.ts';

/** Far below the 1,000 messages that Mosquitto queues for a client by default. */
const MOST_IN_FLIGHT = 64;
const MOST_BYTES_IN_FLIGHT = 1 << 20;
const FIRST_RESEND_MS = 1000;
const LONGEST_RESEND_MS = 4000;
const HEARTBEAT_MS = 500;
const LOOK_MS = 100;
/** How long a stopping process goes on sending. The rest stays in the spool. */
const DRAIN_MS = 1500;
const OVERDUE_MS = 10_000;

/** Publishes a spool's batches in order, and sends them again until windowing confirms that it has stored them. */
export class SpoolPublisher {
  private readonly wakeUp = new WakeUp();
  private inFlight: Batch[] = [];
  private epoch: string | undefined;
  private confirmations = new Confirmations(0);
  private trimmed = 0;
  private resends = 0;
  private resendAtMs = Infinity;
  private sentAtMs = -Infinity;
  private unconfirmedSinceMs: number | undefined;
  private failure: string | undefined;
  private stopAtMs = Infinity;
  private readonly countConfirmed;

  constructor(
    private readonly context: ServiceContext,
    private readonly site: string,
    private readonly source: string,
    private readonly spool: Spool,
  ) {
    this.countConfirmed = context.metrics.track(context.role, site, 'spool', () =>
      spool.progressAfter(this.confirmations.confirmed),
    );
  }

  start(): Service {
    const { context, site } = this;
    const unwatch = this.spool.watch(this.wakeUp.notify);
    const unprobe = context.health.probe(`${site}/delivery`, 'notice', () =>
      performance.now() - (this.unconfirmedSinceMs ?? Infinity) > OVERDUE_MS
        ? 'windowing confirms no readings, so they wait in the spool'
        : undefined,
    );
    const unprobeSpool = context.health.probe(`${site}/spool`, 'ready', () => this.failure);
    const acks = context.mqtt.subscribe({
      topics: [topics.ack(site, this.source)],
      handle: ({ payload }) => this.onAck(payload.toString()),
    });
    const ended = this.run().catch((error) => context.fail(error));
    return {
      stop: async () => {
        this.stopAtMs = performance.now() + DRAIN_MS;
        this.wakeUp.notify();
        await ended;
        await acks.stop();
        unwatch();
        unprobe();
        unprobeSpool();
      },
    };
  }

  private async run(): Promise<void> {
    const pulse = this.context.health.pulse(`${this.site}/delivery`);
    this.trimmed = (await this.spool.oldestSeq()) - 1;
    this.confirmations = new Confirmations(this.trimmed);
    while (performance.now() < this.stopAtMs) {
      pulse.heartbeat();
      try {
        await this.sendWhatIsDue();
        const drained = this.stopAtMs < Infinity && this.inFlight.length === 0;
        // A full spool gets no new batch to be confirmed, so nothing in it would settle.
        if (drained || this.spool.problem !== undefined) this.confirmations.settleAll();
        await this.trim();
        this.failure = undefined;
        if (drained) break;
      } catch (error) {
        this.failure = messageOf(error);
        this.context.logger.warn({ site: this.site, error: messageOf(error) }, 'The spool failed; retrying');
        await pause(LOOK_MS);
      }
      await this.wakeUp.wait(this.inFlight.length > 0 ? LOOK_MS : HEARTBEAT_MS);
    }
    pulse.end();
  }

  private async sendWhatIsDue(): Promise<void> {
    const nowMs = performance.now();
    if (this.context.mqtt.connectedForMs() === 0) {
      this.inFlight = [];
      return;
    }
    if (this.inFlight.length > 0 && nowMs >= this.resendAtMs) {
      this.inFlight = [];
      this.resends++;
    }
    // Until an answer comes again, one batch at a time is tried, so that copies don't pile up at the broker.
    const room = (this.resends > 0 ? 1 : MOST_IN_FLIGHT) - this.inFlight.length;
    const bytes = this.inFlight.reduce((sum, { readingsJson }) => sum + readingsJson.length, 0);
    if (room <= 0 || bytes >= MOST_BYTES_IN_FLIGHT) return;
    const after = this.lastSent();
    const batches = await this.spool.batchesAfter(after, room);
    if (this.inFlight.length === 0 && batches.length > 0) {
      await this.enter(batches[0].epoch);
      // A damaged spool has lost the batches between, and `oldest` tells windowing not to wait for them.
      if (batches[0].seq > after + 1 && after === this.lastSent())
        this.confirmations = new Confirmations(batches[0].seq - 1);
    }
    for (const batch of batches) {
      // Order is kept within an epoch only, so the next one waits its turn. And an answer may have turned it back.
      if (batch.epoch !== this.epoch || batch.seq !== this.lastSent() + 1) return;
      if (this.inFlight.push(batch) === 1) this.expectAnswer();
      this.unconfirmedSinceMs ??= nowMs;
      this.publish(batch);
    }
    if (batches.length > 0) this.wakeUp.notify();
    else if (this.inFlight.length === 0 && nowMs - this.sentAtMs >= HEARTBEAT_MS - LOOK_MS) {
      this.publish({ epoch: this.spool.epoch, seq: this.confirmations.confirmed, readingsJson: '[]' });
    }
  }

  private lastSent(): number {
    return this.inFlight.at(-1)?.seq ?? this.confirmations.confirmed;
  }

  /** Windowing remembers only a few epochs, so an earlier one must be gone from the disk for good. */
  private async enter(epoch: string): Promise<void> {
    if (epoch === this.epoch) return;
    this.confirmations.settleAll();
    await this.trim();
    this.epoch = epoch;
  }

  private publish({ epoch, seq, readingsJson }: Batch): void {
    const { source, confirmations } = this;
    const head: Omit<BatchMessage, 'readings'> = {
      source,
      epoch,
      seq,
      oldest: confirmations.settled + 1,
      heartbeat: true,
    };
    const text = `${JSON.stringify(head).slice(0, -1)},"readings":${readingsJson}}`;
    this.sentAtMs = performance.now();
    // The broker's answer proves nothing either way: only windowing's does.
    this.context.mqtt.publish(topics.readings(this.site), text).catch(() => undefined);
  }

  private onAck(text: string): void {
    let ack;
    try {
      ack = ackMessageSchema.parse(JSON.parse(text));
    } catch {
      return this.context.drop(this.site, 'bad-ack', 1, 'something else publishes on the topic of acknowledgements');
    }
    if (ack.epoch !== this.epoch) return;
    if (this.confirmations.takeBack(ack.seq)) {
      this.inFlight = [];
      return this.wakeUp.notify();
    }
    const stored = this.inFlight.findLastIndex(({ seq }) => seq <= ack.seq) + 1;
    if (stored === 0) return;
    this.confirmations.confirm(this.inFlight.splice(0, stored)[stored - 1].seq);
    this.countConfirmed(stored);
    this.resends = 0;
    this.unconfirmedSinceMs = undefined;
    this.expectAnswer();
    this.wakeUp.notify();
  }

  private expectAnswer(): void {
    this.resendAtMs = performance.now() + Math.min(LONGEST_RESEND_MS, FIRST_RESEND_MS * Math.max(1, this.resends));
  }

  private async trim(): Promise<void> {
    const { settled } = this.confirmations;
    if (settled > this.trimmed) await this.spool.forgetThrough(settled);
    this.trimmed = settled;
  }
}
