// Shares a few threads among the sites by the time that each has had, so that none can hold up the others.

/** Whether an estimate is waiting for a job, will wait for it later, or never will. */
export interface Need {
  is: 'awaited' | 'ahead' | 'dropped';
}

/** A job that takes longer than this is a long one, and so is the site's next, until it proves otherwise. */
export const LONG_MS = 1000;
/** While long jobs hold every thread, up to so many more are started for the others. */
export const SPARE_THREADS = 2;

interface Account {
  /** Where the site stands on a clock, in ms, that advances only while it uses a thread. */
  usedUntil: number;
  isSlow: boolean;
}

interface Turn {
  account: Account;
  need: Need;
  /** Among equally urgent jobs, the lowest rank goes first. */
  rank: number;
  begin(): void;
  drop(): void;
}

export class FairShare {
  private readonly accounts = new Map<string, Account>();
  private readonly running = new Set<{ isLong: boolean }>();
  private waiting: Turn[] = [];
  /** A site that was idle starts from here, so it can't save up its share. */
  private clock = 0;

  constructor(private readonly threads: number) {}

  /** Calls `work` in the site's turn. It rejects if the job is dropped before that. */
  run<Result>(site: string, need: Need, work: () => Promise<Result>): Promise<Result> {
    const account = this.accountOf(site);
    const rank = Math.max(this.clock, account.usedUntil);
    return new Promise((resolve, reject) => {
      const begin = (): void => resolve(this.charged(account, rank, work));
      this.waiting.push({ account, need, rank, begin, drop: () => reject(new Error('it is no longer needed')) });
      this.dispatch();
    });
  }

  /** Whether a job of this site would begin at once. */
  isFreeFor(site: string): boolean {
    return this.hasRoomFor(this.accountOf(site));
  }

  /** Drops every job that has not begun. */
  clear(): void {
    for (const turn of this.waiting.splice(0)) turn.drop();
  }

  private accountOf(site: string): Account {
    const account = this.accounts.get(site) ?? { usedUntil: 0, isSlow: false };
    this.accounts.set(site, account);
    return account;
  }

  private async charged<Result>(account: Account, rank: number, work: () => Promise<Result>): Promise<Result> {
    const job = { isLong: account.isSlow };
    const startMs = performance.now();
    const timer = setTimeout(() => {
      job.isLong = true;
      this.dispatch();
    }, LONG_MS);
    this.running.add(job);
    this.clock = Math.max(this.clock, rank);
    try {
      return await work();
    } finally {
      const spentMs = performance.now() - startMs;
      clearTimeout(timer);
      account.usedUntil = Math.max(account.usedUntil, rank) + spentMs;
      account.isSlow = spentMs > LONG_MS;
      this.running.delete(job);
      this.dispatch();
    }
  }

  private dispatch(): void {
    for (const turn of this.waiting) if (turn.need.is === 'dropped') turn.drop();
    const urgencyOf = ({ need }: Turn): number => Number(need.is === 'awaited');
    this.waiting = this.waiting.filter(({ need }) => need.is !== 'dropped');
    for (const turn of this.waiting.toSorted((a, b) => urgencyOf(b) - urgencyOf(a) || a.rank - b.rank)) {
      if (!this.hasRoomFor(turn.account)) continue;
      this.waiting.splice(this.waiting.indexOf(turn), 1);
      turn.begin();
    }
  }

  private hasRoomFor(account: Account): boolean {
    const { running, threads } = this;
    if (running.size < threads) return true;
    return !account.isSlow && running.size < threads + SPARE_THREADS && [...running].every(({ isLong }) => isLong);
  }
}
