import { type Problem, type ServiceContext, sharedNoticesOf } from '@fringewatch/runtime';
import type { Answer } from '../wire.ts';

/** Of any other problem only the name goes to the page, since its text may quote an address. */
const WITH_REASON = /^archive$|\/(archive$|(webhook|email|alertmanager)-)/;
const REREAD_MS = 2000;

/** What is not working, in this process and in the notifier's. */
export class Failures {
  private shared: Problem[] = [];
  private readAtMs = -Infinity;

  constructor(private readonly context: ServiceContext) {}

  /** With `site`, other sites' problems are left out. */
  of(site?: string): Pick<Answer, 'failing' | 'reasons'> {
    const { health } = this.context;
    if (performance.now() - this.readAtMs > REREAD_MS) void this.readShared();
    const problems = [...this.shared, ...health.problems('ready'), ...health.problems('notice')].filter(
      ({ name }) => site === undefined || !name.includes('/') || name.startsWith(`${site}/`),
    );
    const explained = [...this.shared, ...health.problems('notice')].filter(({ name }) => WITH_REASON.test(name));
    return {
      failing: [...new Set(problems.map(({ name }) => name))],
      reasons: Object.fromEntries(explained.map(({ name, problem }) => [name, problem])),
    };
  }

  /** No answer waits for it. While the log is away, the last notices stand. */
  private async readShared(): Promise<void> {
    const { log, sites } = this.context;
    this.readAtMs = Infinity;
    const notices = await Promise.all(sites.map(({ id }) => sharedNoticesOf(log, id))).catch(() => undefined);
    this.shared = notices?.flat() ?? this.shared;
    this.readAtMs = performance.now();
  }
}
