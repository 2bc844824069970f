import type { FileHandle } from 'node:fs/promises';
import { type Arrival, InputError, type Site } from '@fringewatch/contracts';
import { SaturationWatch } from '../instruments/saturation.ts';
import { bytesOf, faultAt, openFile } from '../text/file.ts';
import { type Lines, linesOf } from '../text/lines.ts';
import { withClocksMended } from './clock-faults.ts';
import { JITTER_MS } from './clock.ts';
import { entriesOf } from './entries.ts';
import { offeringHold, withValuesHeld } from './hold.ts';
import type { Listener } from './listener.ts';
import { inOrder } from './order.ts';
import type { Entry } from './pass.ts';
import { PipeCopy, withPauses } from './pipe-copy.ts';
import { type Survey, surveyOf } from './survey.ts';

export interface ReadOptions extends Listener {
  /** The part done, from 0 to 1, of the first look through the file and then of its rows. Not for a live stream. */
  onProgress?: (step: 'survey' | 'rows', part: number) => void;
}

interface Job extends ReadOptions {
  name: string;
  site: Site;
}

/** A pipe that has kept us waiting this long in all is taken for a live stream. */
const LIVE_AFTER_MS = 2000;

const SWEEPS_WATCHED = 20;

const ignore = (): void => undefined;

/**
 * The readings of a long or wide file, or of standard input for `-`, in order of time.
 * A file is read twice: once to learn its order, so that one in time order needs no sorting.
 */
export async function* readReadings(
  path: string,
  site: Site,
  options: ReadOptions = {},
): AsyncGenerator<Arrival[], void> {
  if (path === '-') return yield* fromPipe(process.stdin, { ...options, site, name: 'standard input' });
  const job = { ...options, site, name: path };
  const file = await openFile(path);
  try {
    const stats = await file.stat();
    yield* stats.isFile() ? fromFile(file, stats.size, job) : fromPipe(bytesOf(file), job);
  } finally {
    await file.close();
  }
}

/** `size` is fixed, so that both readings of a log that is still growing see the same rows. */
async function* fromFile(file: FileHandle, size: number, job: Job): AsyncGenerator<Arrival[], void> {
  async function* surveyed(): AsyncGenerator<Buffer> {
    let done = 0;
    for await (const chunk of bytesOf(file, size)) {
      job.onProgress?.('survey', (done += chunk.length) / size);
      yield chunk;
    }
  }
  const survey = await surveyOf(() => linesOf(surveyed(), job.name, ignore), job);
  if (survey.rows === 0) {
    throw faultAt(
      job.name,
      null,
      survey.firstSkip ? `no row could be read; ${survey.firstSkip}` : 'there are no readings under the header',
    );
  }
  let rows = 0;
  for await (const arrivals of arrivalsOf(bytesOf(file, size), survey, job)) {
    job.onProgress?.('rows', Math.min(1, (rows += arrivals.length) / survey.rows));
    yield arrivals;
  }
}

/** A pipe that ends is read like a file. One that trickles in time order is passed on as it comes. */
async function* fromPipe(input: AsyncIterable<Buffer>, job: Job): AsyncGenerator<Arrival[], void> {
  const copy = await PipeCopy.of(input);
  try {
    for (let waitMs = LIVE_AFTER_MS; !(await copy.fill(waitMs));) {
      const survey = await surveySoFar(copy, job);
      if (survey?.streamable) {
        const bytes = joined(bytesOf(copy.file, copy.size), copy.rest());
        return yield* arrivalsOf(bytes, survey, job, true);
      }
      // Each survey starts from the top, so they must grow rare.
      if (survey?.rows) waitMs *= 2;
    }
    yield* fromFile(copy.file, copy.size, job);
  } finally {
    await copy.file.close();
  }
}

/** Null while too little has come to judge by. */
async function surveySoFar({ file, size }: PipeCopy, job: Job): Promise<Survey | null> {
  let count = 0;
  async function* wholeLines(): AsyncGenerator<Lines> {
    for await (const batch of linesOf(bytesOf(file, size), job.name, ignore)) {
      count = Math.max(count, batch.lines.length);
      if (!batch.unended) yield batch;
    }
  }
  try {
    return await surveyOf(wholeLines, job);
  } catch (error) {
    if (error instanceof InputError && count < 20) return null;
    throw error;
  }
}

async function* joined(...parts: AsyncIterable<Buffer>[]): AsyncGenerator<Buffer> {
  for (const part of parts) yield* part;
}

function arrivalsOf(
  bytes: AsyncIterable<Buffer>,
  survey: Survey,
  job: Job,
  live = false,
): AsyncGenerator<Arrival[], void> {
  const { name, site, onSkip, onRemark } = job;
  survey.remarks.forEach((remark) => onRemark?.(remark));
  const text = linesOf(bytes, name, () => onRemark?.('The gzip data ends early; all that it holds was read.'));
  const rules = { timeZone: site.timeZone, dateOrder: survey.dateOrder, newestFirst: survey.order.newestFirst };

  const entries = withClocksMended(
    entriesOf(live ? withPauses(text) : text, { name, site, rules, selection: survey.selection, onSkip, onRemark }),
    survey.clockFaults,
    job,
  );
  const arrivals = hintingAtSaturation(live ? asTheyCome(entries, job) : inOrder(entries, survey.order), job);
  return site.recording?.holdSeconds ? withValuesHeld(arrivals, site) : offeringHold(arrivals, job);
}

async function* asTheyCome(batches: AsyncIterable<Entry[]>, { onRemark }: Listener): AsyncGenerator<Arrival[], void> {
  let latestMs = -Infinity;
  for await (const entries of batches) {
    for (const { line, arrival } of entries) {
      const { timeMs } = arrival;
      if (timeMs === undefined) continue;
      if (timeMs < latestMs - JITTER_MS) {
        onRemark?.(`At line ${line} time goes back, and a live stream can't be sorted; save it to a file first.`);
      }
      latestMs = timeMs;
    }
    yield entries.map(({ arrival }) => arrival);
  }
}

async function* hintingAtSaturation(batches: AsyncIterable<Arrival[]>, job: Job): AsyncGenerator<Arrival[], void> {
  const { site, onRemark } = job;
  const watch = new SaturationWatch(site, site.detector.curve !== undefined);
  let left = SWEEPS_WATCHED * site.ports.length;
  for await (const arrivals of batches) {
    for (let at = 0; at < arrivals.length && left > 0; at++) {
      const arrival = arrivals[at];
      watch.add(arrival);
      left = watch.hint ? 0 : left - ('port' in arrival ? 1 : arrival.ports.length);
      if (watch.hint) onRemark?.(`In this file ${watch.hint}.`);
    }
    yield arrivals;
  }
}
