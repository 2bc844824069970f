// Compares the devices' clocks with each other and with this computer's, by the lag from a reading's time to its
// arrival. A wrong clock keeps its lag, while a backlog's shrinks as it is sent.
import { type Arrival, firstFew } from '@fringewatch/contracts';
import type { Rules } from '../rules.ts';

/** A clock that counts whole seconds, and the network, move a lag by this much. */
export const LAG_JITTER_MS = 1200;
/** A lag is steady once it has held for this long, and over this many readings. */
const STEADY = { ms: 5000, readings: 3 };
/** Between two devices, and between them all and this computer. */
const LEAST_SKEW_MS = { devices: 2000, host: 60_000 };
/** A port that has missed this many readings is left out of the comparison. */
const INTERVALS_TO_FORGET = 3;
const COMPARE_EVERY_MS = 1000;

interface PortClock {
  port: string;
  lagMs: number;
  arrivedMs: number;
  intervalMs: number;
  /** The lag at the start of its steady run. */
  steady: { lagMs: number; sinceMs: number; readings: number };
}

export interface ClockFinding {
  /** Undefined when the clocks agree. */
  problem?: string;
  /** What to add to the times of these ports. */
  offsetsMs: [port: string, ms: number][];
}

export class ClockWatch {
  private readonly clocks = new Map<string, PortClock>();
  private readonly known: Set<string>;
  private comparedAtMs = -Infinity;
  /** The lags behind the last finding, by the first port of each clock. */
  private found: Map<string, number> | undefined;

  constructor(private readonly rules: Rules) {
    this.known = new Set(rules.ports);
  }

  /** Returns a finding when it differs from the last one. */
  observe(arrivals: readonly Arrival[], arrivedMs: number): ClockFinding | undefined {
    // Of a message with several sweeps, only the newest shows the clock.
    const seen = arrivals.length > 1 ? new Set<string>() : undefined;
    for (const arrival of arrivals.toReversed()) {
      if (arrival.timeMs === undefined) continue;
      for (const port of 'port' in arrival ? [arrival.port] : arrival.ports) {
        if (!seen?.has(port)) this.note(port, arrivedMs - arrival.timeMs, arrivedMs);
        seen?.add(port);
      }
    }
    if (Math.abs(arrivedMs - this.comparedAtMs) < COMPARE_EVERY_MS) return undefined;
    this.comparedAtMs = arrivedMs;
    return this.compare(arrivedMs, arrivals.at(-1)?.sweep !== undefined);
  }

  private note(port: string, lagMs: number, arrivedMs: number): void {
    const clock = this.clocks.get(port);
    if (!clock) {
      const steady = { lagMs, sinceMs: arrivedMs, readings: 1 };
      if (this.known.has(port)) this.clocks.set(port, { port, lagMs, arrivedMs, intervalMs: Infinity, steady });
      return;
    }
    if (Math.abs(lagMs - clock.steady.lagMs) <= LAG_JITTER_MS) clock.steady.readings++;
    else clock.steady = { lagMs, sinceMs: arrivedMs, readings: 1 };
    clock.intervalMs = arrivedMs - clock.arrivedMs;
    clock.lagMs = lagMs;
    clock.arrivedMs = arrivedMs;
  }

  private compare(nowMs: number, numbered: boolean): ClockFinding | undefined {
    const typicalMs = Math.min(...[...this.clocks.values()].map(({ intervalMs }) => intervalMs));
    const heard = [...this.clocks.values()].filter(
      ({ arrivedMs, intervalMs }) =>
        nowMs - arrivedMs <= STEADY.ms + INTERVALS_TO_FORGET * (intervalMs < Infinity ? intervalMs : typicalMs),
    );
    const hasFixedOffset = ({ steady, arrivedMs }: PortClock): boolean =>
      steady.readings >= STEADY.readings && arrivedMs - steady.sinceMs >= STEADY.ms;
    if (heard.length === 0 || !heard.every(hasFixedOffset)) return undefined;

    const devices = this.devicesOf(heard);
    const reference = devices.reduce((best, device) => (Math.abs(device.lagMs) < Math.abs(best.lagMs) ? device : best));
    const wrong = devices.filter((device) => device !== reference);
    const isHostApart = Math.abs(reference.lagMs) > LEAST_SKEW_MS.host;
    const lags = new Map(wrong.map(({ ports, lagMs }) => [ports[0], lagMs - reference.lagMs]));
    if (isHostApart) lags.set('', reference.lagMs);
    if (this.found && areAlike(this.found, lags)) return undefined;
    this.found = lags;

    const finding: ClockFinding = { offsetsMs: [] };
    const problems = wrong.map(({ ports, lagMs }) => {
      const skewMs = Math.round(lagMs - reference.lagMs);
      // Readings that merely come late still find their slot, so they are moved only if they never could.
      const mayBeSlowLink = lagMs > 0 && this.rules.periodMs !== null && Math.abs(skewMs) < this.rules.timeoutMs!;
      const moved = !numbered && !mayBeSlowLink;
      if (moved) finding.offsetsMs.push(...ports.map((port): [string, number] => [port, skewMs]));
      const slowLink =
        lagMs > 0 ? ' If they only arrive that late, number the sweeps and raise sweep.timeoutSeconds.' : '';
      return `The clock of ports ${firstFew(ports, 3)} is ${inWords(skewMs)} that of the rest${moved ? ', so their times are moved by as much' : ''}. Set it.${slowLink}`;
    });
    if (isHostApart) {
      problems.push(
        `The readings' clock is ${inWords(reference.lagMs)} this computer's. Unless they are a recording, check both clocks and timeZone.`,
      );
    }
    return problems.length > 0 ? { ...finding, problem: problems.join(' ') } : finding;
  }

  /** Parts the ports where their lags are further apart than one sweep's readings can be, if it is sent when it ends. */
  private devicesOf(clocks: PortClock[]): { ports: string[]; lagMs: number }[] {
    const sweepMs = Math.min(this.rules.timeoutMs ?? Infinity, Math.max(...clocks.map(({ intervalMs }) => intervalMs)));
    const groups: PortClock[][] = [];
    let lastMs = -Infinity;
    for (const clock of clocks.toSorted((one, other) => one.lagMs - other.lagMs)) {
      // Nothing arrives before it is read, so a clock that is ahead needs no such allowance.
      const isAhead = lastMs < -LEAST_SKEW_MS.devices && clock.lagMs >= -LEAST_SKEW_MS.devices;
      if (clock.lagMs - lastMs > Math.max(LEAST_SKEW_MS.devices, isAhead ? 0 : sweepMs)) groups.push([]);
      groups[groups.length - 1].push(clock);
      lastMs = clock.lagMs;
    }
    return groups.map((group) => {
      const ports = new Set(group.map(({ port }) => port));
      return { ports: this.rules.ports.filter((port) => ports.has(port)), lagMs: group[0].lagMs };
    });
  }
}

const areAlike = (some: Map<string, number>, others: Map<string, number>): boolean =>
  some.size === others.size &&
  [...some].every(
    ([port, lagMs]) => Math.abs(lagMs - (others.get(port) ?? Infinity)) <= (port ? LAG_JITTER_MS : LEAST_SKEW_MS.host),
  );

/** Such as `7 h behind`. */
function inWords(lagMs: number): string {
  const seconds = Math.abs(lagMs) / 1000;
  const [size, unit] =
    seconds < 120 ? [1, 's'] : seconds < 3540 ? [60, 'min'] : seconds < 172_800 ? [3600, 'h'] : [86_400, 'days'];
  return `${Number((seconds / size).toFixed(size === 3600 ? 1 : 0))} ${unit} ${lagMs > 0 ? 'behind' : 'ahead of'}`;
}
