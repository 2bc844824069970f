// The history's points at each coarser step, kept up as frames arrive, so that a month is drawn without reading it.
import { type Run, runsByStep, type Sample, sampleOf, unsureShare } from '@fringewatch/contracts/history';
import type { TimeRange } from './blocks.ts';
import type { Database } from './database.ts';

export const SAMPLE_STEPS_MS = [15_000, 360_000, 1_800_000, 7_200_000];

export class Samples {
  constructor(private readonly db: Database) {}

  /** Within a transaction. */
  add(site: string, frames: Run[], nowMs: number): void {
    const made = new Map<Run['shown'], Sample>();
    let runs = frames;
    // Each step is a multiple of the one before, and most end at the same frame.
    for (const stepMs of SAMPLE_STEPS_MS) {
      for (const run of (runs = runsByStep(runs, stepMs))) {
        if (!made.has(run.shown)) made.set(run.shown, sampleOf(run));
        this.merge(site, stepMs, made.get(run.shown)!, run, nowMs);
      }
    }
  }

  /** The step shows the newer sample, unless only the older is of a sound frame. */
  merge(
    site: string,
    stepMs: number,
    sample: Sample,
    counts: Pick<Run, 'frames' | 'unsureFrames'>,
    nowMs: number,
  ): void {
    this.db.run(
      `INSERT INTO samples VALUES (NULL, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
         json = iif(unsure < frames AND excluded.unsure = excluded.frames, json, excluded.json),
         frames = frames + excluded.frames, unsure = unsure + excluded.unsure`,
      ...[nowMs, site, stepMs, Math.floor(sample[0] / stepMs), counts.frames, counts.unsureFrames],
      JSON.stringify(sample.with(1, 0)),
    );
  }

  within(site: string, stepMs: number, [fromMs, toMs]: TimeRange): Sample[] {
    return this.db.decoded(
      ([frames, unsureFrames, json]: [number, number, string]) =>
        (JSON.parse(json) as Sample).with(1, unsureShare({ frames, unsureFrames })) as Sample,
      'SELECT frames, unsure, json FROM samples WHERE site = ? AND step_ms = ? AND step >= ? AND step < ? ORDER BY step',
      ...[site, stepMs, Math.floor(fromMs / stepMs), Math.ceil(toMs / stepMs)],
    );
  }
}
