import type { FileHandle } from 'node:fs/promises';
import pTimeout from 'p-timeout';
import type { Lines } from '../text/lines.ts';
import { TemporaryFile } from '../text/temporary.ts';

/** A live stream's rows are passed on after this long without more. */
const PAUSE_MS = 50;

const unlessLate = <Value>(work: Promise<Value>, milliseconds: number): Promise<Value | undefined> =>
  pTimeout(work, { milliseconds, message: false });

/** The lines, with an empty batch at each pause. */
export async function* withPauses(batches: AsyncIterator<Lines>): AsyncGenerator<Lines> {
  for (;;) {
    const coming = batches.next();
    if (!(await unlessLate(coming, PAUSE_MS))) yield { lines: [] };
    const next = await coming;
    if (next.done) return;
    yield next.value;
  }
}

/** Copies a pipe to a temporary file, because its order is known only at its end. */
export class PipeCopy {
  private readonly input: AsyncIterator<Buffer>;
  private pending: Promise<IteratorResult<Buffer>> | undefined;

  private constructor(
    private readonly copy: TemporaryFile,
    input: AsyncIterable<Buffer>,
  ) {
    this.input = input[Symbol.asyncIterator]();
  }

  static async of(input: AsyncIterable<Buffer>): Promise<PipeCopy> {
    return new PipeCopy(await TemporaryFile.open('piped readings'), input);
  }

  get file(): FileHandle {
    return this.copy.handle;
  }

  get size(): number {
    return this.copy.size;
  }

  /** True at the end of the input; false when it has been slow to come. */
  async fill(limitMs: number): Promise<boolean> {
    for (let waitedMs = 0; waitedMs < limitMs;) {
      const startMs = performance.now();
      const next = await unlessLate((this.pending ??= this.input.next()), limitMs - waitedMs);
      waitedMs += performance.now() - startMs;
      if (!next) break;
      this.pending = undefined;
      if (next.done) return true;
      await this.copy.append(next.value);
    }
    return false;
  }

  /** What has not been copied. */
  async *rest(): AsyncGenerator<Buffer> {
    for (let next = await (this.pending ?? this.input.next()); !next.done; next = await this.input.next())
      yield next.value;
  }
}
