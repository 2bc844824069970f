// Solving a month would take hours, so a solved stretch is stored again and again under later times. That flatters
// nothing, since the archive compresses each block by itself and a block is far shorter than the stretch.
import { Archive } from '@fringewatch/archive';
import { LiveSite } from '@fringewatch/archive/keeper';
import type { Result, SiteEvent } from '@fringewatch/contracts';
import { replayerOf } from '../../../services/cli/src/learning/learnt.ts';
import { type Scene, SITE, sweepsOf } from './scenes.ts';

const STRETCH = 1500;
/** As many as a live site gathers in a block. */
const BATCH = 256;
/** The last ones come one by one, as they do live. */
const SINGLES = 7200;
const SWEEPS_PER_EVENT = 3600;

function solvedStretch(scene: Scene): Result[] {
  const ports = SITE.ports.map(({ id }) => id);
  const frames = sweepsOf(scene, STRETCH).map((powersDbm, seq) => ({
    site: SITE.id,
    seq,
    timeMs: 1000 * seq,
    ports,
    sweeps: [{ powersDbm }],
  }));
  return replayerOf(SITE)(frames);
}

/** Sweeps a second apart up to `endMs`, and every hour an event whose id is its sweep's number. */
export function fill(dataDir: string, scene: Scene, sweeps: number, endMs: number): void {
  const stretch = solvedStretch(scene);
  const archive = new Archive(dataDir, 'write');
  const live = new LiveSite(SITE, archive);
  function resultAt(seq: number): Result {
    const { frame, readings } = stretch[seq % STRETCH];
    const timeMs = endMs - 1000 * (sweeps - seq);
    const time = new Date(timeMs).toISOString();
    const event = (): SiteEvent => ({
      ...{ schema: 1, id: String(seq), site: SITE.id, time, track: 2, before: null, after: null },
      ...{
        type: (seq / SWEEPS_PER_EVENT) % 2 ? 'appeared' : 'vanished',
        message: 'A path from 290°, 20° up, 11 dB below the direct path',
      },
    });
    return {
      site: SITE.id,
      frame: { ...frame!, estimate: { ...frame!.estimate, seq, time } },
      readings: { ...readings!, stamps: [{ timeMs }] },
      events: seq % SWEEPS_PER_EVENT === 0 ? [{ subject: '2', event: event() }] : [],
    };
  }
  const nowMs = Date.now();
  for (let seq = 0; seq < sweeps;) {
    const results = Array.from({ length: sweeps - seq > SINGLES ? BATCH : 1 }, () => resultAt(seq++));
    live.take(
      results,
      results.map(() => nowMs),
      nowMs,
    );
  }
  live.saveLatest();
  archive.close();
}
