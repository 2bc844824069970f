import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '@fringewatch/contracts';
import pTimeout from 'p-timeout';

/** Resolves after `ms`, or at once when `signal` aborts. */
export const pause = (ms: number, signal?: AbortSignal): Promise<void> =>
  sleep(ms, undefined, { signal }).catch(() => undefined);

/** Rejects if `work` has not settled within `ms`. The work itself goes on. */
export const withDeadline = <T>(work: Promise<T>, ms: number, what: string): Promise<T> =>
  pTimeout(work, { milliseconds: ms, message: `${what} took more than ${ms / 1000} s` });

/** Doubles from 0.1 s, with jitter so that many waiters don't return together. */
export const backOffMs = (failures: number, maxMs: number): number =>
  Math.min(maxMs, 100 * 2 ** (failures - 1)) * (0.75 + Math.random() / 4);

/**
 * Tries until `work` succeeds, or returns undefined once `signal` aborts. No retry can mend an `InputError`.
 * `p-retry` won't do, since it throws away the result of work that ends after the abort, and a stopping stage needs it.
 */
export async function persist<T>(
  work: () => Promise<T>,
  signal: AbortSignal,
  onFailure: (error: unknown) => void,
): Promise<T | undefined> {
  for (let failures = 1; !signal.aborted; failures++) {
    try {
      return await work();
    } catch (error) {
      if (error instanceof InputError) throw error;
      onFailure(error);
      await pause(backOffMs(failures, 1000), signal);
    }
  }
  return undefined;
}

/** Wakes one waiter. A notification while nobody waits is kept for the next wait. */
export class WakeUp {
  private notified = false;
  private wake: (() => void) | undefined;

  readonly notify = (): void => {
    this.notified = true;
    this.wake?.();
  };

  clear(): void {
    this.notified = false;
  }

  /** Whether it was notified within `ms`. */
  async wait(ms: number): Promise<boolean> {
    if (!this.notified) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        timer = setTimeout(resolve, ms);
      });
      clearTimeout(timer);
      this.wake = undefined;
    }
    const { notified } = this;
    this.clear();
    return notified;
  }
}
