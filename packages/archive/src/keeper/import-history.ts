// Format 1 kept the page's history in `history.db`: a stream of samples per span, the last events and the last frame.
import { describeEvent } from '@fringewatch/alerts';
import type { Site } from '@fringewatch/contracts';
import { fitsLayout, layoutOf, type PlacedEvent, runOf, type Sample, sampleOf } from '@fringewatch/contracts/history';
import type { Log } from '@fringewatch/runtime';
import type { Archive } from '../archive.ts';
import { SAMPLE_STEPS_MS } from '../samples.ts';
import { type Latest, latestNote } from './live-site.ts';

const FINEST_STEP_MS = 1000;
/** Coarsest first. A finer one holds the newest samples, whose coarser step was still open. */
const STORED_SPANS = { '24h': 360_000, '1h': 15_000, '5m': FINEST_STEP_MS };
const ENTRIES_PER_READ = 1000;

async function valuesOf<Value>(store: Log, stream: string): Promise<Value[]> {
  const values: Value[] = [];
  for (let afterId = 0; ;) {
    const entries = await store.read(stream, afterId, ENTRIES_PER_READ);
    if (entries.length === 0) return values;
    values.push(...entries.map(({ json }) => JSON.parse(json) as Value));
    afterId = entries[entries.length - 1].id;
  }
}

/** Copies a site's history into the archive, once. `history.db` keeps what it had. */
export async function importHistory(store: Log, archive: Archive, site: Site): Promise<void> {
  const mark = `imported ${site.id}`;
  if (archive.note(mark)) return;
  const read = <Value>(name: string): Promise<Value[]> => valuesOf(store, `page1:${site.id}:${name}`);
  const events = await read<PlacedEvent>('events');
  const latest = (await read<Omit<Latest, 'layout'>>('latest')).at(-1);
  const spans = await Promise.all(
    Object.entries(STORED_SPANS).map(async ([name, stepMs]) => ({ stepMs, samples: await read<Sample>(name) })),
  );
  if (latest) spans.push({ stepMs: FINEST_STEP_MS, samples: [sampleOf(runOf(latest.frame, latest.timeMs))] });
  const [layout, nowMs] = [layoutOf(site), archive.clock.nowMs];

  archive.transact(() => {
    for (const stepMs of [FINEST_STEP_MS, ...SAMPLE_STEPS_MS]) {
      let reachedMs = -Infinity;
      for (const { samples } of spans.filter((span) => span.stepMs <= stepMs)) {
        for (const sample of samples.filter(([at]) => at > reachedMs))
          archive.samples.merge(site.id, stepMs, sample, { frames: 1, unsureFrames: sample[1] }, nowMs);
        reachedMs = Math.max(reachedMs, samples.at(-1)?.[0] ?? -Infinity);
      }
    }
    for (const { event } of events) archive.events.add(site.id, describeEvent(event, site), nowMs);
    // Format 1 did not keep the array, so a frame of another one can't be drawn.
    if (latest && fitsLayout(latest.frame, layout))
      archive.setNote(latestNote(site.id), { ...latest, layout: archive.addLayout(layout) });
    archive.setNote(mark, true);
  });
}
