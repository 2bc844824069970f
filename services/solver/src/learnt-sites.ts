// Which sites' frames are left to their model, and not solved alone first. Only the cost depends on the answer.
import type { Result } from '@fringewatch/contracts';
import { type Log, streamOf } from '@fringewatch/runtime';
import { LEARNT_FRAMES } from './site/constants.ts';

/** A replica that hears nothing from a site's model for this long looks at the site's results. */
const NEWS_MS = 2000;

export class LearntSites {
  private readonly sites = new Map<string, { frames: number; heardAtMs: number }>();

  constructor(private readonly log: Log) {}

  /** The site's model in this process has given an estimate, or has left it to the frame alone. */
  count(site: string, isLearnt: boolean): void {
    const frames = isLearnt ? (this.sites.get(site)?.frames ?? 0) + 1 : 0;
    this.sites.set(site, { frames, heardAtMs: performance.now() });
  }

  async has(site: string): Promise<boolean> {
    const { frames = 0, heardAtMs = -Infinity } = this.sites.get(site) ?? {};
    if (!this.log.isShared || performance.now() - heardAtMs < NEWS_MS) return frames >= LEARNT_FRAMES;
    const isLearnt = await this.isLastResultLearnt(site).catch(() => false);
    this.sites.set(site, { frames: isLearnt ? LEARNT_FRAMES : 0, heardAtMs: performance.now() });
    return isLearnt;
  }

  private async isLastResultLearnt(site: string): Promise<boolean> {
    const stream = streamOf(site, 'results');
    const { lastId } = await this.log.size(stream);
    const last = (await this.log.read(stream, Math.max(0, lastId - 1), 1)).at(0);
    return last !== undefined && (JSON.parse(last.json) as Result).frame?.estimate.learnt === true;
  }
}
