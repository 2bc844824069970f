import { MAX_SOLVER_LEAD, type SolvedFrame } from '@fringewatch/contracts';

/** A deferred frame waits with an estimate that says only which frame it is. */
export type QueuedFrame = SolvedFrame & { isDeferred?: true };

/** Solver replicas finish frames in any order. This holds the early ones until their turn. */
export interface Queue {
  nextSeq: number;
  /** In order of `seq`. */
  waiting: QueuedFrame[];
}

export interface Released {
  frames: QueuedFrame[];
  /** The number of missing frames that were given up on. */
  skipped: number;
}

/** Adds a frame, which must not be behind `nextSeq`, and takes out the frames whose turn has come. */
export function enqueue(queue: Queue, frame: QueuedFrame): Released {
  const { waiting } = queue;
  let index = waiting.length;
  while (index > 0 && waiting[index - 1].estimate.seq > frame.estimate.seq) index--;
  if (waiting[index - 1]?.estimate.seq !== frame.estimate.seq) waiting.splice(index, 0, frame);
  return release(queue, MAX_SOLVER_LEAD);
}

/** Takes out the frames whose turn has come, passing over gaps until at most `mostWaiting` are left. */
export function release(queue: Queue, mostWaiting: number): Released {
  let [count, skipped] = [0, 0];
  for (const { estimate } of queue.waiting) {
    if (estimate.seq !== queue.nextSeq && queue.waiting.length - count <= mostWaiting) break;
    skipped += estimate.seq - queue.nextSeq;
    queue.nextSeq = estimate.seq + 1;
    count++;
  }
  return { frames: queue.waiting.splice(0, count), skipped };
}
