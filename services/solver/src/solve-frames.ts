import { availableParallelism } from 'node:os';
import { type Frame, InputError, type Site, type SolvedFrame } from '@fringewatch/contracts';
import type { SolverPool } from './pool.ts';
import { leastBusy, mapInOrder, oneEachTurn } from './sharing.ts';
import { prepareSite, solveBatch, type SolvedBatch, type SolveOptions } from './solve-frame.ts';

/** Threads cost about this much to start and warm up, so input that is solved sooner never starts one. */
const ALONE_MS = 1000;
/** Long enough to hide a task's round trip, short enough to keep output flowing. */
const TASK_MS = 25;
const MAX_TASK_FRAMES = 64;
const TASKS_PER_WORKER = 4;

/** Frames to solve, among which some may have their estimates already. */
type Task = (Frame | SolvedFrame)[];

/** Solves frames in order and in constant memory. The output is the same for any number of workers. */
export async function* solveFrames(
  site: Site,
  batches: AsyncIterable<Task> | Iterable<Task>,
  { workers = availableParallelism(), ...options }: SolveOptions & { workers?: number } = {},
): AsyncGenerator<SolvedFrame[]> {
  const prepared = prepareSite(site);
  let taskFrames = 1;
  const tasks = slices(batches, () => taskFrames);
  let pool: SolverPool | undefined;
  try {
    for (let spentMs = 0, count = 0; workers === 1 || spentMs < ALONE_MS;) {
      const task = await tasks.next();
      if (task.done) return;
      const startMs = performance.now();
      const batch = solveBatch(prepared, task.value, options);
      spentMs += performance.now() - startMs;
      count += task.value.length;
      taskFrames = Math.min(MAX_TASK_FRAMES, Math.ceil((TASK_MS * count) / spentMs));
      yield* accepted(batch);
    }
    const threads = new (await import('./pool.ts')).SolverPool([site], workers - 1, { queued: TASKS_PER_WORKER });
    pool = threads;
    // This thread's code is compiled by now, which takes each new one seconds, so it stays one of the workers.
    const solve = leastBusy<Task, SolvedBatch>([
      { workers: workers - 1, run: (frames) => threads.solveFrames(site.id, frames, options) },
      { workers: 1, run: oneEachTurn((frames) => solveBatch(prepared, frames, options)) },
    ]);
    for await (const batch of mapInOrder(tasks, solve, TASKS_PER_WORKER * workers)) yield* accepted(batch);
  } finally {
    // Not awaited: it may be waiting for input that never comes.
    tasks.return(undefined).catch(() => undefined);
    await pool?.close();
  }
}

function* accepted({ solved, refusal }: SolvedBatch): Generator<SolvedFrame[]> {
  if (solved.length > 0) yield solved;
  if (refusal !== undefined) throw new InputError(refusal);
}

async function* slices<T>(batches: AsyncIterable<T[]> | Iterable<T[]>, size: () => number): AsyncGenerator<T[], void> {
  for await (const batch of batches) {
    for (let start = 0; start < batch.length;) yield batch.slice(start, (start += size()));
  }
}
