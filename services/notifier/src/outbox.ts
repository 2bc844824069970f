// Decides which of a destination's waiting events to try next. Time is an argument, by a monotonic clock.
import type { SiteEvent } from '@fringewatch/contracts';
import { backOffMs } from '@fringewatch/runtime';
import type { Outcome } from './outcome.ts';

/** What is stored of a waiting event. */
export interface Waiting {
  event: SiteEvent;
  /** The recipients of an e-mail who still lack it. */
  only?: string[];
  /** Present once later events may pass it: how often it has since been refused although others were taken. */
  strikes?: number;
}

export interface Letter extends Waiting {
  failures: number;
  dueMs: number;
  /** How many events had been delivered at its last try. */
  deliveredBefore: number;
  cause?: string;
}

/** Past this, events wait in the log. */
const MOST_WAITING = 1000;
const MOST_STRIKES = 10;
const MOST_BACK_OFF_MS = { inOrder: 30_000, setAside: 300_000 };
/** Refusals of the first event before later ones are tried. Keeping the order is worth a wait where it may soon pass. */
const PATIENCE = { event: 1, settings: 5, server: 8 };
/** Later events that are tried after each further refusal of the first. */
const PROBES_PER_ROUND = 3;

/**
 * Events leave in order. One that is refused again and again holds up the rest only until a later one is taken, which
 * shows that the fault is its own. It is then set aside, and retried by itself.
 */
export class Outbox {
  private letters: Letter[] = [];
  private delivered = 0;
  /** Nothing is sent before this, as when a server asks for a pause. */
  private restUntilMs = 0;
  private probe = { index: 0, left: 0 };

  constructor(private readonly onLoss: (event: SiteEvent, cause: string) => void) {}

  get size(): number {
    return this.letters.length;
  }

  /** Why events are waiting, if any has failed. */
  get cause(): string | undefined {
    return this.inOrder.at(0)?.cause ?? this.letters.findLast(({ cause }) => cause !== undefined)?.cause;
  }

  saved(): Waiting[] {
    return this.letters.map(({ event, only, strikes }) => ({ event, only, strikes }));
  }

  /** False if it is full. An event that is set aside gives way to a new one. */
  makeRoom(): boolean {
    while (this.size >= MOST_WAITING && this.setAside.length > 0) this.giveUp(this.setAside[0]);
    return this.size < MOST_WAITING;
  }

  add(waiting: Waiting): void {
    // So that it is not passed by this one if its fault has ended.
    if (this.inOrder.length === 0 && this.setAside.length > 0) this.setAside[0].dueMs = 0;
    this.letters.push({ ...waiting, failures: 0, dueMs: 0, deliveredBefore: this.delivered });
  }

  /** The letter to try now, or how long to wait for one. */
  next(nowMs: number): Letter | number {
    if (nowMs < this.restUntilMs) return this.restUntilMs - nowMs;
    const { inOrder, setAside, probe } = this;
    if (probe.left > 0 && inOrder.length > 1) return inOrder[1 + (probe.index % (inOrder.length - 1))];
    const candidates = [...setAside, ...inOrder.slice(0, 1)];
    const due = candidates.find(({ dueMs }) => dueMs <= nowMs);
    return due ?? Math.min(...candidates.map(({ dueMs }) => dueMs - nowMs));
  }

  settle(letter: Letter, outcome: Outcome, nowMs: number): void {
    if (!this.letters.includes(letter)) return;
    if (outcome.kind === 'delivered') return this.taken(letter);
    letter.cause = outcome.cause;
    if (outcome.kind === 'partly') {
      if (outcome.remaining.length < (letter.only?.length ?? Infinity)) this.delivered++;
      letter.only = outcome.remaining;
      letter.strikes ??= 0;
      return this.retryAside(letter, outcome.isFinal, nowMs);
    }
    this.restUntilMs = nowMs + (outcome.retryAfterMs ?? 0);
    if (letter.strikes !== undefined) return this.retryAside(letter, outcome.kind === 'refused', nowMs);
    const { inOrder, probe } = this;
    if (letter !== inOrder[0]) {
      this.probe = { index: probe.index + 1, left: outcome.kind === 'refused' ? probe.left - 1 : 0 };
      return;
    }
    letter.dueMs = nowMs + backOffMs(++letter.failures, MOST_BACK_OFF_MS.inOrder);
    const isSuspect = outcome.kind === 'refused' && letter.failures >= PATIENCE[outcome.blames];
    probe.left = isSuspect ? Math.min(PROBES_PER_ROUND, inOrder.length - 1) : 0;
  }

  private get inOrder(): Letter[] {
    return this.letters.filter(({ strikes }) => strikes === undefined);
  }

  private get setAside(): Letter[] {
    return this.letters.filter(({ strikes }) => strikes !== undefined);
  }

  /** The fault may have ended just now, so those that it has passed are tried again at once. */
  private taken(letter: Letter): void {
    const index = this.letters.indexOf(letter);
    const passed = this.letters.slice(0, index).filter(({ strikes }) => strikes === undefined);
    this.letters.splice(index, 1);
    for (const other of letter.strikes === undefined ? passed : this.setAside) {
      if (other.strikes === undefined) Object.assign(other, { strikes: 0, failures: 0 });
      other.dueMs = 0;
    }
    this.delivered++;
    this.probe = { index: 0, left: 0 };
  }

  private retryAside(letter: Letter, isRefused: boolean, nowMs: number): void {
    if (isRefused && this.delivered > letter.deliveredBefore) letter.strikes = (letter.strikes ?? 0) + 1;
    letter.deliveredBefore = this.delivered;
    letter.dueMs = nowMs + 10 * backOffMs(++letter.failures, MOST_BACK_OFF_MS.setAside / 10);
    if (letter.strikes === MOST_STRIKES) this.giveUp(letter);
  }

  private giveUp(letter: Letter): void {
    this.letters = this.letters.filter((other) => other !== letter);
    this.onLoss(letter.event, letter.cause ?? 'it was refused');
  }
}
