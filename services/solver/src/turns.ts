import type { Site } from '@fringewatch/contracts';

/** A site's turn lasts about this long, so one with a flood or with dear frames delays another by little. */
const TURN_MS = 20;
const MAX_TURN_FRAMES = 64;
/** A site whose frames take longer than this is slow, and so is one whose frames have not been timed yet. */
const SLOW_MS = 100;

export interface Turn {
  site: Site;
  /** Slow sites have all the turns that they may, so this one should not queue behind them. */
  isBesideSlow: boolean;
  end(): void;
}

/** Which site to solve for next: each that may have frames, in rotation. */
export class Turns {
  private readonly due = new Set<Site>();
  private readonly frameMs = new Map<Site, number>();
  private readonly idle: (() => void)[] = [];
  private slowTurns = 0;
  private ended = false;

  /** Slow sites together have at most `mostSlowTurns` at a time. */
  constructor(private readonly mostSlowTurns: number) {}

  offer(site: Site): void {
    this.due.add(site);
    this.idle.shift()?.();
  }

  /** Undefined once ended and no site may have a turn. */
  async next(): Promise<Turn | undefined> {
    for (;;) {
      const isBesideSlow = this.slowTurns >= this.mostSlowTurns;
      for (const site of this.due) if (!isBesideSlow || !this.isSlow(site)) return this.begin(site, isBesideSlow);
      if (this.ended) return undefined;
      await new Promise<void>((resolve) => this.idle.push(resolve));
    }
  }

  framesPerTurn(site: Site): number {
    return Math.min(MAX_TURN_FRAMES, Math.ceil(TURN_MS / (this.frameMs.get(site) ?? TURN_MS)));
  }

  recordCost(site: Site, frameMs: number): void {
    this.frameMs.set(site, 0.9 * (this.frameMs.get(site) ?? frameMs) + 0.1 * frameMs);
  }

  end(): void {
    this.ended = true;
    for (const wake of this.idle.splice(0)) wake();
  }

  private isSlow(site: Site): boolean {
    return (this.frameMs.get(site) ?? Infinity) > SLOW_MS;
  }

  private begin(site: Site, isBesideSlow: boolean): Turn {
    const slow = Number(this.isSlow(site));
    this.due.delete(site);
    this.slowTurns += slow;
    const end = (): void => {
      this.slowTurns -= slow;
      if (this.due.size > 0) this.idle.shift()?.();
    };
    return { site, isBesideSlow, end };
  }
}
