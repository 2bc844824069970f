// Offers a site's fits to all solver replicas while the threads here are busy, and takes up what the others offer.
// A fit is a pure function of its job, so it doesn't matter who makes it, and one that gets lost is made here.
import { randomUUID } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { messageOf, type Site } from '@fringewatch/contracts';
import type { Job, JobResult } from '@fringewatch/estimation';
import { persist, type ServiceContext, WakeUp } from '@fringewatch/runtime';
import { digestOf } from '@fringewatch/runtime/digest';
import type { Need } from './fair-share.ts';
import type { FitPool } from './fit-pool.ts';

interface Offer {
  id: string;
  /** A digest of the site's settings and the code. A replica in which either differs declines the offer. */
  terms: string;
  job: string;
}

/** With neither a result nor a failure, the offer was declined. */
interface Answer {
  id: string;
  result?: string;
  failure?: string;
}

interface Ticket {
  need: Need;
  isPosted: boolean;
  answer(answer?: Answer): void;
}

/** While a replica waits for an answer, it checks this often whether the one that took the fit has died. */
const LOOK_MS = 1000;
const IDLE_LOOK_MS = 60_000;
/** Answers need no order, so no offer waits for an earlier one. */
const ANY_LEAD = 1_000_000;

/** JSON would lose infinities, and a fit would then depend on where it was made. */
const encoded = (value: Job | JobResult): string => serialize(value).toString('base64');
const decoded = <Value>(text: string): Value => deserialize(Buffer.from(text, 'base64')) as Value;

export class FitExchange {
  private readonly offers: string;
  private readonly answers: string;
  private readonly terms: string;
  private readonly tickets = new Map<string, Ticket>();
  private readonly stopping = new AbortController();

  constructor(
    private readonly context: ServiceContext,
    private readonly site: Site,
    private readonly pool: FitPool,
  ) {
    [this.offers, this.answers] = [`${site.id}/fits`, `${site.id}/fitted`];
    // The paths of a site's sources may differ from host to host.
    this.terms = digestOf([{ ...site, sources: [] }, pool.build]);
    void this.follow(this.offers, () => this.takeOffers());
    void this.follow(this.answers, () => this.readAnswers());
  }

  async run(job: Job, need: Need): Promise<JobResult> {
    const { pool, site } = this;
    const answer = 'fit' in job && !pool.share.isFreeFor(site.id) ? await this.offer(job, need) : undefined;
    if (answer?.failure !== undefined) throw new Error(answer.failure);
    return answer?.result === undefined ? pool.run(site.id, job, need) : decoded(answer.result);
  }

  /** A fit that was taken and not finished passes to another replica. */
  stop(): void {
    this.stopping.abort();
  }

  private async offer(job: Job, need: Need): Promise<Answer | undefined> {
    const offer: Offer = { id: randomUUID(), terms: this.terms, job: encoded(job) };
    const ticket: Ticket = { need, isPosted: false, answer: () => undefined };
    const answered = new Promise<Answer | undefined>((resolve) => (ticket.answer = resolve));
    this.tickets.set(offer.id, ticket);
    try {
      await this.context.log.append(this.offers, [JSON.stringify(offer)]);
      ticket.isPosted = true;
      return await answered;
    } catch {
      return undefined;
    } finally {
      this.tickets.delete(offer.id);
    }
  }

  /** Calls `look` whenever the stream may have grown, and regularly while an answer is awaited. */
  private async follow(stream: string, look: () => Promise<void>): Promise<void> {
    const { signal } = this.stopping;
    const wakeUp = new WakeUp();
    const unwatch = [stream, this.offers].map((each) => this.context.log.watch(each, wakeUp.notify));
    signal.addEventListener('abort', wakeUp.notify);
    while (!signal.aborted) {
      // The site's stage reports a log that is away.
      await look().catch(() => this.tickets.forEach((ticket) => ticket.answer()));
      await wakeUp.wait(this.tickets.size > 0 ? LOOK_MS : IDLE_LOOK_MS);
    }
    for (const end of unwatch) end();
  }

  private async takeOffers(): Promise<void> {
    const { tickets } = this;
    const need: Need = {
      get is() {
        return [...tickets.values()].some((ticket) => ticket.need.is === 'awaited') ? 'awaited' : 'ahead';
      },
    };
    for (let hasWorked = true; hasWorked && (await this.context.log.size(this.offers)).bytes > 0;)
      hasWorked = await this.pool.share.run(this.site.id, need, () => this.takeOffer());
  }

  /** Returns false if other replicas have taken all the offers, or this one is stopping. */
  private async takeOffer(): Promise<boolean> {
    const { signal } = this.stopping;
    if (signal.aborted) return false;
    const share = await this.context.log.take(this.offers, 1, ANY_LEAD);
    if (share.entries.length === 0) return false;
    const answer = JSON.stringify(await this.answerTo(JSON.parse(share.entries[0].json) as Offer));
    await persist(
      () => share.settle(this.answers, [answer]),
      signal,
      () => undefined,
    );
    return !signal.aborted;
  }

  private async answerTo({ id, terms, job }: Offer): Promise<Answer> {
    if (terms !== this.terms || this.tickets.get(id)?.need.is === 'dropped') return { id };
    try {
      return { id, result: encoded(await this.pool.runNow(this.site.id, decoded(job))) };
    } catch (error) {
      return { id, failure: messageOf(error) };
    }
  }

  private async readAnswers(): Promise<void> {
    if (this.tickets.size === 0) return;
    const { log } = this.context;
    const posted = [...this.tickets.values()].filter(({ isPosted }) => isPosted);
    const { bytes } = await log.size(this.offers);
    for (let entry; (entry = (await log.read(this.answers, 0, 1)).at(0)); await log.trim(this.answers, entry.id)) {
      const answer = JSON.parse(entry.json) as Answer;
      this.tickets.get(answer.id)?.answer(answer);
    }
    // An offer leaves its stream only together with its answer, unless Redis has lost it.
    if (bytes === 0) for (const ticket of posted) ticket.answer();
  }
}
