import type { Frame, Site, SolvedFrame } from '@fringewatch/contracts';
import { readReadings } from '@fringewatch/formats';
import { framesOf } from '@fringewatch/windowing/offline';
import { type RecordingOptions, solvedRecording } from './learning/learnt.ts';
import { note } from './output.ts';
import { Progress } from './progress.ts';
import { Skipped } from './skipped.ts';

/** The frames of a readings file, or of standard input for `-`. Progress and what was skipped go to standard error. */
export function framesOfFile(site: Site, path: string): AsyncGenerator<Frame[]> {
  return reported(site, path, (frames) => frames);
}

export function solvedFramesOfFile(
  site: Site,
  path: string,
  options: RecordingOptions = {},
): AsyncGenerator<SolvedFrame[]> {
  return reported(site, path, (frames) => solvedRecording(site, frames, { ...options, isPipe: path === '-' }));
}

async function* reported<Output>(
  site: Site,
  path: string,
  work: (frames: AsyncIterable<Frame[]>) => AsyncIterable<Output>,
): AsyncGenerator<Output> {
  // A pipe may never end, so what is assumed about it is reported at once.
  const skipped = new Skipped(path === '-' ? note : undefined);
  const progress = new Progress();
  if (path === '-' && process.stdin.isTTY) note('Reading from the terminal; end with Ctrl-D.');
  const arrivals = readReadings(path, site, {
    onSkip: (cause, detail) => skipped.count(cause, 1, detail),
    onRemark: (text) => skipped.remark(text),
    onProgress: (step, part) => progress.update(step === 'survey' ? 'Reading' : 'Solving', part),
  });
  try {
    yield* work(framesOf(site, arrivals, ({ cause, count, detail }) => skipped.count(cause, count, detail)));
  } finally {
    progress.stop();
    for (const line of skipped.summary()) note(line);
  }
}
