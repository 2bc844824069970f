import { createRequire } from 'node:module';
import type CliProgress from 'cli-progress';
import { statusLine } from './output.ts';

/** Work that ends sooner than this never shows a bar. */
const QUIET_MS = 1000;

/** A progress bar on standard error, when that is a terminal. */
export class Progress {
  private bar: CliProgress.SingleBar | undefined;
  private step = '';
  private readonly startMs = performance.now();

  /** `part` runs from 0 to 1 in each step. */
  update(step: string, part: number): void {
    if (!process.stderr.isTTY || performance.now() - this.startMs < QUIET_MS) return;
    if (step !== this.step) this.stop();
    this.step = step;
    this.bar ??= startBar(step, part);
    this.bar.update(part);
  }

  stop(): void {
    this.bar?.stop();
    this.bar = undefined;
    statusLine.shown = false;
  }
}

/** Hears the part of some work that is done, from 0 to 1. */
export type OnProgress = (part: number) => void;

export function withProgress<Result>(step: string, work: (onProgress: OnProgress) => Result): Result {
  const progress = new Progress();
  try {
    return work((part) => progress.update(step, part));
  } finally {
    progress.stop();
  }
}

function startBar(step: string, part: number): CliProgress.SingleBar {
  // Loaded only now, so that short runs don't pay for it.
  const { SingleBar } = createRequire(import.meta.url)('cli-progress') as typeof CliProgress;
  // The cursor and line wrapping are left alone, since Ctrl-C would not restore them.
  const bar = new SingleBar({
    format: `${step} [{bar}] {percentage}%, {eta_formatted} left`,
    barsize: 30,
    clearOnComplete: true,
    forceRedraw: true,
    linewrap: true,
    etaBuffer: 100,
  });
  bar.start(1, part);
  statusLine.shown = true;
  return bar;
}
