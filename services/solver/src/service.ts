import { availableParallelism } from 'node:os';
import { type Frame, MAX_SOLVER_LEAD, messageOf, type Site } from '@fringewatch/contracts';
import {
  type Entry,
  isFullBatch,
  pause,
  persist,
  progressOf,
  type Pulse,
  type Service,
  type ServiceContext,
  type Share,
  streamOf,
} from '@fringewatch/runtime';
import { LearntSites } from './learnt-sites.ts';
import { SolverPool, StallError } from './pool.ts';
import { unsolvedFrame } from './solved-frame.ts';
import { type Turn, Turns } from './turns.ts';

export interface SolverOptions {
  workers?: number;
  /** How long one frame may take. */
  stallMs?: number;
  /** The module that the threads run. */
  workerUrl?: string;
}

/** Each thread takes memory, and a few outrun the rest of the pipeline. */
const MAX_DEFAULT_WORKERS = 4;
const STALL_MS = 20_000;
/** How often to look for frames that a dead replica has left, and for room in a full output. */
const LOOK_MS = 1000;
/** Many sites are each looked at less often. */
const LEAST_LOOK_GAP_MS = 100;
/** Leaves time to close within the solver's share of a stop. */
const DRAIN_MS = 1200;

/** Solves frames alone, in any order and on any replica. Those of the `learntSites` are passed on unsolved. */
export function startFrameSolver(
  context: ServiceContext,
  options: SolverOptions = {},
  learntSites = new LearntSites(context.log),
): Service {
  return new FrameSolver(context, learntSites, options);
}

class FrameSolver implements Service {
  private readonly pool: SolverPool;
  private readonly turns: Turns;
  private readonly stopping = new AbortController();
  private readonly countProcessed = new Map<Site, (count: number) => void>();
  private readonly roomSeenAtMs = new Map<Site, number>();
  private readonly unwatch: (() => void)[] = [];
  private readonly looking: NodeJS.Timeout;
  private readonly lanes: Promise<unknown>;
  private readonly stallMs: number;

  constructor(
    private readonly context: ServiceContext,
    private readonly learntSites: LearntSites,
    { workers = Math.min(MAX_DEFAULT_WORKERS, availableParallelism()), stallMs = STALL_MS, workerUrl }: SolverOptions,
  ) {
    const { log, metrics } = context;
    // A reload replaces the sites in the context's list, also when it leaves the solver running.
    const sites = [...context.sites];
    this.stallMs = stallMs;
    this.turns = new Turns(workers);
    for (const site of sites) {
      const stream = streamOf(site.id, 'frames');
      this.countProcessed.set(
        site,
        metrics.track('solver', site.id, 'solver', () => progressOf(log, stream, 0)),
      );
      this.unwatch.push(log.watch(stream, () => this.turns.offer(site)));
    }
    for (const site of sites) this.turns.offer(site);
    let looks = 0;
    const lookMs = Math.max(LOOK_MS / sites.length, LEAST_LOOK_GAP_MS);
    this.looking = setInterval(() => this.turns.offer(sites[looks++ % sites.length]), lookMs);
    this.pool = new SolverPool(sites, workers, { workerUrl, hasSpare: true });
    // One lane more than workers, so that a worker need not wait for the log, nor a quick site for the slow ones.
    const pulse = context.health.pulse('solver');
    this.lanes = Promise.all(Array.from({ length: workers + 1 }, () => this.runLane(pulse)))
      .catch((error) => context.fail(error))
      .finally(() => pulse.end());
  }

  /** Frames still unsolved after the drain stay in the log. */
  async stop(): Promise<void> {
    clearInterval(this.looking);
    for (const unwatch of this.unwatch) unwatch();
    this.turns.end();
    await Promise.race([this.lanes, pause(DRAIN_MS, this.stopping.signal)]);
    this.stopping.abort();
    await this.pool.close();
    await this.lanes;
  }

  private async runLane(pulse: Pulse): Promise<void> {
    const { logger } = this.context;
    const { signal } = this.stopping;
    const warn = (error: unknown): void => {
      pulse.heartbeat();
      logger.warn({ error: messageOf(error) }, 'The solver waits for the log');
    };
    for (let turn; !signal.aborted && (turn = await this.turns.next()); turn.end()) {
      const { site } = turn;
      const share = await persist(() => this.take(site), signal, warn);
      pulse.heartbeat();
      if (!share?.entries.length) continue;
      const answers = await this.solve(turn, share.entries, pulse);
      if (signal.aborted) return;
      await persist(() => share.settle(streamOf(site.id, 'estimates'), answers), signal, warn);
      this.countProcessed.get(site)!(answers.length);
    }
  }

  /** Nothing while the site's estimates are at their limit. */
  private async take(site: Site): Promise<Share | undefined> {
    const { log } = this.context;
    if (performance.now() - (this.roomSeenAtMs.get(site) ?? -Infinity) >= 5 * LOOK_MS) {
      const { bytes } = await log.size(streamOf(site.id, 'estimates'));
      if (bytes >= this.context.limitBytes('estimates')) return undefined;
      this.roomSeenAtMs.set(site, performance.now());
    }
    const count = this.turns.framesPerTurn(site);
    const share = await log.take(streamOf(site.id, 'frames'), count, MAX_SOLVER_LEAD);
    if (isFullBatch(share.entries, count)) this.turns.offer(site);
    return share;
  }

  /** When a batch ends its worker, each frame is tried alone, so that only one that does so twice is given up. */
  private async solve(turn: Turn, entries: Entry[], pulse: Pulse): Promise<string[]> {
    const { site } = turn;
    const frames = entries.map(({ json }) => json);
    if (await this.learntSites.has(site.id)) {
      for (let count = frames.length; count > 0; count--) this.turns.recordCost(site, 0);
      return frames.map((frame) => `{"deferred":${frame}}`);
    }
    try {
      return await this.solveInPool(turn, frames);
    } catch {
      const texts: string[] = [];
      for (const frame of frames) {
        pulse.heartbeat();
        if (this.stopping.signal.aborted) break;
        texts.push(...(await this.solveInPool(turn, [frame]).catch((error) => [this.giveUp(site, frame, error)])));
      }
      return texts;
    }
  }

  private async solveInPool({ site, isBesideSlow }: Turn, frames: string[]): Promise<string[]> {
    return (await this.pool.solveTexts(site.id, frames, this.stallMs, isBesideSlow)).map(
      ({ json, seconds, status }) => {
        this.context.metrics.countEstimate(site.id, status, seconds);
        this.turns.recordCost(site, 1000 * seconds);
        return json;
      },
    );
  }

  private giveUp(site: Site, frame: string, error: unknown): string {
    const code = error instanceof StallError ? 'solver-stalled' : 'solver-failed';
    const message = `The solver failed on this frame: ${messageOf(error)}`;
    if (!this.stopping.signal.aborted) {
      this.context.drop(site.id, code, 1, message);
      this.context.metrics.countEstimate(site.id, 'unsolved');
    }
    return JSON.stringify(unsolvedFrame(JSON.parse(frame) as Frame, site, { code, message }));
  }
}
