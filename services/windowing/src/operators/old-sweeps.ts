// Leaves out old sweeps that can be no backlog of the site's own. The monitor takes each sweep for the present, so a
// recording of last week would raise last week's alerts.
import { CLOCK_TOLERANCE_MS } from '../grouping/clock-faults.ts';
import type { OnDrop, TimedSweep } from '../signals.ts';

/** A clock that has stepped back goes on at the pace of ours, with no sweeps of the former time between its own. */
const STEADY = { sweeps: 3, ms: 5000, intervals: 3, jitterMs: 1200, jitterShare: 0.1 };
const MOST_READINGS_HELD = 131_072;
const MOST_OUTAGES = 32;

/** A live sweep with a time. */
type Dated = TimedSweep & { timeMs: number; arrivedMs: number };

/** What the site has had, by the sweeps' own times. */
interface Span {
  firstMs: number;
  newestMs: number;
  /** From the newest sweep's time to its arrival. */
  lagMs: number;
  /** The last two, since one of them may have been an outage. */
  intervalsMs: number[];
  /** The longest gaps, which a backlog may still fill. */
  outages: [fromMs: number, toMs: number][];
}

export interface Recency {
  span?: Span;
  /** Old sweeps whose lag is steady so far, and how long none has joined them. */
  held: Dated[];
  quietMs: number;
}

export const initialRecency = (): Recency => ({ held: [], quietMs: 0 });

const lagOf = ({ arrivedMs, timeMs }: Dated): number => arrivedMs - timeMs;
const isNear = (ms: number, otherMs: number): boolean => Math.abs(ms - otherMs) <= CLOCK_TOLERANCE_MS;

/** Changes its state in place. */
export class OldSweepScreen {
  constructor(
    private readonly state: Recency,
    private readonly onDrop: OnDrop,
  ) {}

  /** The sweeps that may go on, now that this one has closed. */
  take(closed: TimedSweep): TimedSweep[] {
    if (closed.timeMs === null || closed.arrivedMs === undefined) return [closed];
    const [sweep, { span, held }] = [closed as Dated, this.state];
    const verdict = span ? verdictOn(sweep, span) : 'current';
    if (verdict === 'old') return this.hold(sweep);
    this.refuse(held.splice(0));
    return verdict === 'backlog' ? [sweep] : this.pass([sweep]);
  }

  wait(elapsedMs: number): void {
    const { state } = this;
    if (state.held.length > 0 && (state.quietMs += elapsedMs) >= this.steadyMs) this.refuse(state.held.splice(0));
  }

  private get steadyMs(): number {
    const { intervalsMs } = this.state.span!;
    return Math.max(STEADY.ms, intervalsMs.length > 0 ? STEADY.intervals * Math.min(...intervalsMs) : 0);
  }

  private hold(sweep: Dated): Dated[] {
    const { held } = this.state;
    const [first = sweep] = held;
    const jitterMs = Math.max(STEADY.jitterMs, STEADY.jitterShare * (sweep.arrivedMs - first.arrivedMs));
    if (Math.abs(lagOf(sweep) - lagOf(first)) > jitterMs) this.refuse(held.splice(0));
    held.push(sweep);
    this.state.quietMs = 0;
    if (held.length < STEADY.sweeps) return [];
    if (sweep.arrivedMs - held[0].arrivedMs >= this.steadyMs) return this.pass(held.splice(0));
    if (held.length * sweep.sweep.powersDbm.length > MOST_READINGS_HELD) this.refuse(held.splice(-1));
    return [];
  }

  private pass(sweeps: Dated[]): Dated[] {
    for (const sweep of sweeps) {
      const { timeMs } = sweep;
      const span = (this.state.span ??= { firstMs: timeMs, newestMs: timeMs, lagMs: 0, intervalsMs: [], outages: [] });
      const stepMs = timeMs - span.newestMs;
      if (stepMs < 0 && isNear(stepMs, 0)) continue;
      if (stepMs > 0) span.intervalsMs = [...span.intervalsMs.slice(-1), stepMs];
      if (stepMs > CLOCK_TOLERANCE_MS) addOutage(span, [span.newestMs, timeMs]);
      // After a clock has stepped back, the gaps ahead of it are none.
      if (stepMs < 0) span.outages = span.outages.filter(([, toMs]) => toMs <= timeMs);
      Object.assign(span, { firstMs: Math.min(span.firstMs, timeMs), newestMs: timeMs, lagMs: lagOf(sweep) });
    }
    return sweeps;
  }

  private refuse(sweeps: Dated[]): void {
    for (const { timeMs, sweep } of sweeps) {
      const [own, newest] = [timeMs, this.state.span!.newestMs].map((ms) => new Date(ms).toISOString());
      const detail = `a sweep of ${own} came after that of ${newest}; give old recordings to "replay"`;
      this.onDrop({ cause: 'old', count: sweep.powersDbm.filter((powerDbm) => powerDbm !== null).length, detail });
    }
  }
}

function verdictOn(sweep: Dated, { firstMs, newestMs, lagMs, outages }: Span): 'current' | 'backlog' | 'old' {
  const { timeMs, arrivedMs } = sweep;
  const isOnTime = isNear(lagOf(sweep), 0) || isNear(lagOf(sweep), lagMs);
  // A time that is still in the future came from a wrong clock, and is no measure for others.
  if (isOnTime || timeMs >= newestMs - CLOCK_TOLERANCE_MS || newestMs > arrivedMs + CLOCK_TOLERANCE_MS)
    return 'current';
  if (timeMs < firstMs - CLOCK_TOLERANCE_MS) return 'old';
  // While a site is catching up, its devices' backlogs come in any order.
  const isLive = isNear(lagMs, 0);
  return !isLive || outages.some(([fromMs, toMs]) => fromMs < timeMs && timeMs < toMs) ? 'backlog' : 'old';
}

function addOutage({ outages }: Span, outage: Span['outages'][number]): void {
  if (outages.push(outage) <= MOST_OUTAGES) return;
  const lengthsMs = outages.map(([fromMs, toMs]) => toMs - fromMs);
  outages.splice(lengthsMs.indexOf(Math.min(...lengthsMs)), 1);
}
