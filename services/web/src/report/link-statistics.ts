import type { TrackedFrame } from '@fringewatch/contracts';
import { longestOf, type Outage } from './outages.ts';
import type { LinkSummary } from './summary-types.ts';

/** `unknown` is the time before the first frame, and that of frames stored before the monitor tested the signal. */
export type LinkState = 'ok' | 'low' | 'lost' | 'unknown';

/** How long the link's signal was there. Each frame's state holds until the next frame. */
export class LinkStatistics {
  state: LinkState = 'unknown';
  private readonly spentMs: Record<LinkState, number> = { ok: 0, low: 0, lost: 0, unknown: 0 };
  private outages: Outage[] = [];
  private outageCount = 0;
  private lostSinceMs = 0;

  constructor(private lastMs: number) {}

  add({ signal, estimate }: TrackedFrame, timeMs: number): void {
    this.turn(signal ?? (estimate.receivedDbm === undefined ? 'unknown' : 'ok'), timeMs);
  }

  /** Call once, at the end. `blind` are the monitor's own outages, each with the state in which it began. */
  summary(endMs: number, blind: readonly { fromMs: number; toMs: number; link: LinkState }[]): LinkSummary | null {
    // An outage of the link is known to last only as far as the last sweep before the monitor fell silent for good.
    const last = blind.at(-1);
    const isBlindAtEnd = last?.toMs === endMs && last.fromMs === this.lastMs;
    this.turn('unknown', isBlindAtEnd ? this.lastMs : endMs);
    for (const { fromMs, toMs, link } of isBlindAtEnd ? blind.slice(0, -1) : blind) this.spentMs[link] -= toMs - fromMs;
    const { ok, low, lost } = this.spentMs;
    const watchedMs = ok + low + lost;
    if (watchedMs <= 0) return null;
    const { outages, outageCount } = this;
    return { watchedMs, availability: (ok + low) / watchedMs, lowShare: low / watchedMs, outages, outageCount };
  }

  private turn(state: LinkState, timeMs: number): void {
    this.spentMs[this.state] += timeMs - this.lastMs;
    if (state === 'lost' && this.state !== 'lost') this.lostSinceMs = timeMs;
    if (state !== 'lost' && this.state === 'lost') {
      this.outages = longestOf([...this.outages, [this.lostSinceMs, timeMs]]);
      this.outageCount++;
    }
    [this.state, this.lastMs] = [state, timeMs];
  }
}
