import type { LiveSite } from '@fringewatch/archive/keeper';
import { messageOf, type Site } from '@fringewatch/contracts';
import type { Logger } from '@fringewatch/runtime';
import type { ArchiveJobs } from '../jobs/archive-jobs.ts';
import type { CheckedArray } from '../wire.ts';

/** The last so many frames are checked. Fewer would miss slow weather, and more would keep a mended mistake in sight. */
const MOST_FRAMES = 1000;
/** The page waits for this many, since fewer seldom show anything. */
const LEAST_FRAMES = 30;
/** A check is repeated after this time, or after so many times what it took, or sooner while the frames double. */
const AGAIN = { leastMs: 120_000, times: 50 };

interface Check {
  site: Site;
  /** How many frames the archive had for it, and the time of the last. */
  frames: number;
  lastMs: number;
  dueMs: number;
  running?: Promise<void>;
  result: CheckedArray | null;
}

/** What `check SITE READINGS` finds in each site's latest sweeps. It runs only while someone asks. */
export class ArrayChecks {
  private readonly checks = new Map<string, Check>();

  constructor(
    private readonly jobs: ArchiveJobs,
    private readonly logger: Logger,
  ) {}

  /** What was last found, at once. A new check is started if one is due. */
  known(live: LiveSite): CheckedArray | null {
    return this.refreshed(live)?.result ?? null;
  }

  /** The same, after any check that is due. */
  async current(live: LiveSite): Promise<CheckedArray | null> {
    const check = this.refreshed(live);
    await check?.running;
    return check?.result ?? null;
  }

  private refreshed({ id, site, latest, archive }: LiveSite): Check | undefined {
    const last = this.checks.get(id);
    const isSameSite = last?.site === site;
    if (!latest || last?.running || (isSameSite && last.lastMs === latest.timeMs)) return last;
    const isRecent = isSameSite && performance.now() < last.dueMs;
    if (isRecent && 2 * last.frames > MOST_FRAMES) return last;
    const range = archive.rangeOfLast(id, MOST_FRAMES, latest.timeMs + 1);
    const frames = Math.min(MOST_FRAMES, archive.frameCount(id, range));
    if (frames < LEAST_FRAMES || (isRecent && frames < 2 * last.frames)) return last;
    const startMs = performance.now();
    const check: Check = {
      site,
      frames,
      lastMs: latest.timeMs,
      dueMs: Infinity,
      result: isSameSite ? last.result : null,
    };
    check.running = this.jobs
      .check(site, range)
      .then((result) => void (check.result = result))
      .catch((error) => this.logger.warn({ site: id, error: messageOf(error) }, "The array's check failed"))
      .finally(() => {
        check.dueMs = startMs + Math.max(AGAIN.leastMs, AGAIN.times * (performance.now() - startMs));
        delete check.running;
      });
    this.checks.set(id, check);
    return check;
  }
}
