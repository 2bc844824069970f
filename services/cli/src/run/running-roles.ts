import type { ArchiveKeeper } from '@fringewatch/archive/keeper';
import { messageOf, type Site } from '@fringewatch/contracts';
import type { Role, Runtime, Service } from '@fringewatch/runtime';
import { collectDefaultMetrics } from 'prom-client';
import { renewCertificates } from './certificates.ts';
import { LastingIntake } from './lasting-intake.ts';
import { DEFAULT_PAGE_URL, ownPageUrl } from './page-url.ts';
import { checkReloadable, isAffected } from './reload.ts';
import { STARTERS } from './roles.ts';
import type { RunSettings } from './settings.ts';
import type { Running } from './stopping.ts';

/** The roles of one process: it starts them, and starts them again on edited site files. */
export class Roles {
  /** The last stage first, so that a stage's consumers exist before it does. */
  private readonly started = new Map<Role, Service>();
  private readonly others: Running = [];
  private readonly intake = new LastingIntake();
  private readonly pageUrl: Promise<string>;
  private settlePageUrl!: (url: string) => void;
  private keeper: ArchiveKeeper | undefined;
  private reloadProblem: string | undefined;
  private certificateProblem: string | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly settings: RunSettings,
  ) {
    this.pageUrl = new Promise((resolve) => (this.settlePageUrl = resolve));
  }

  get running(): Running {
    return [...this.started, ...this.others];
  }

  async start(): Promise<void> {
    const { roles, influx, redis, usersFile, dataDir, retention } = this.settings;
    // The page reads the archive of its own process. On SQLite, no other process could keep one, even without the page.
    if (roles.includes('web') || (!redis && roles.includes('monitor'))) {
      const { keepArchive } = await import('@fringewatch/archive/keeper');
      const owner = roles.includes('web') ? 'web' : 'monitor';
      this.keeper = await keepArchive(this.runtime.contextFor(owner), dataDir, retention);
      this.others.push(['archive', this.keeper]);
    }
    for (const role of roles.toReversed()) this.started.set(role, await this.startRole(role));
    const context = this.runtime.contextFor(roles[0]);
    context.health.probe('reload', 'notice', () => this.reloadProblem);
    context.health.probe('certificates', 'notice', () => this.certificateProblem);
    // Without the page there are no sessions, but the health report is still only for those with a token.
    if (usersFile !== undefined && !roles.includes('web')) {
      const users = new (await import('@fringewatch/web/known-users')).KnownUsers(usersFile, context);
      context.http.access.logins.add(({ headers }) => users.withToken(headers) !== undefined);
    }
    collectDefaultMetrics({ register: context.metrics.registry, eventLoopMonitoringPrecision: 100 });
    if (influx) {
      const { startHealthRecorder } = await import('@fringewatch/recorder');
      this.others.push(['recorder', startHealthRecorder(context, { server: influx })]);
    }
  }

  listensAt(url: string): void {
    const { publicUrl, roles, http } = this.settings;
    this.settlePageUrl(publicUrl ?? (roles.includes('web') ? ownPageUrl(url, http?.host ?? '') : DEFAULT_PAGE_URL));
  }

  async reload(load: () => Promise<Site[]>): Promise<void> {
    const { logger } = this.runtime;
    const { sites, roles } = this.settings;
    this.renewCertificates();
    let fresh: Site[];
    try {
      fresh = await load();
      await checkReloadable(roles, sites, fresh);
    } catch (error) {
      this.reloadProblem = messageOf(error);
      return logger.error(
        { error: this.reloadProblem },
        'The site files were not reloaded, and the old ones still run',
      );
    }
    const restarted = [...this.started.keys()].filter((role) => isAffected(role, sites, fresh));
    await this.restart(
      restarted.filter((role) => role !== 'acquisition'),
      () => {
        // Every context holds this very list.
        sites.splice(0, sites.length, ...fresh);
        this.keeper?.reload();
      },
    );
    // By itself, so that the instruments are left unread for as short a time as can be.
    await this.restart(restarted.filter((role) => role === 'acquisition'));
    this.reloadProblem = undefined;
    logger.info({ restarted }, 'Reloaded the site files');
  }

  private renewCertificates(): void {
    try {
      renewCertificates(this.runtime, this.settings, process.env);
      this.certificateProblem = undefined;
    } catch (error) {
      this.certificateProblem = messageOf(error);
      this.runtime.logger.error({ error: this.certificateProblem }, 'The old certificates are still in use');
    }
  }

  /** What a role leaves unfinished waits in the log, as it does for a new process. */
  private async restart(roles: Role[], between?: () => void): Promise<void> {
    this.intake.holding = true;
    try {
      for (const role of roles.toReversed()) await this.started.get(role)!.stop();
      if (roles.includes('solver')) this.runtime.contextFor('solver').log.releaseShares();
      between?.();
      for (const role of roles) this.started.set(role, await this.startRole(role));
    } finally {
      this.intake.holding = false;
    }
  }

  /** A role's own metrics go with it, since it registers them at each start. */
  private async startRole(role: Role): Promise<Service> {
    const context = this.intake.around(this.runtime.contextFor(role));
    const { registry } = context.metrics;
    // The log's metrics come with its first use, and are the process's.
    if (role !== 'acquisition') void context.log;
    const names = (): string[] => registry.getMetricsAsArray().map(({ name }) => name);
    const before = names();
    const service = await STARTERS[role](context, this.settings, { pageUrl: this.pageUrl, keeper: this.keeper });
    const own = names().filter((name) => !before.includes(name));
    let stopped: Promise<void> | undefined;
    const stop: Service['stop'] = () =>
      (stopped ??= service.stop().then(() => own.forEach((name) => registry.removeSingleMetric(name))));
    return { stop };
  }
}
