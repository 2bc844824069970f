import { join } from 'node:path';
import { Server as TlsServer } from 'node:tls';
import { type Site, topics } from '@fringewatch/contracts';
import type { FastifyInstance } from 'fastify';
import { Access, type AccessSettings } from './access.ts';
import { type Address, listenError } from './address.ts';
import type { ServiceContext } from './context.ts';
import type { Role } from './service.ts';
import { reportDamage } from './damage-report.ts';
import { Health } from './health.ts';
import type { Log } from './log/log.ts';
import { showLogSizes } from './log/size-metrics.ts';
import { SqliteLog } from './log/sqlite-log.ts';
import { limitBytesOf, type StreamKind } from './log/streams.ts';
import { createLogger, type Logger, type LogLevel, redact } from './logger.ts';
import { Metrics } from './metrics.ts';
import type { OwnedBus, Status } from './mqtt/bus.ts';
import type { BrokerSettings } from './mqtt/embedded-bus.ts';
import { createHttpServer } from './http-server.ts';
import type { ServerSettings, TlsFiles } from './server.ts';
import { strayCounter } from './stray-readings.ts';
import { startWatchdog } from './watchdog.ts';

export const DEFAULT_SITE_LIMIT_MB = 2048;

export interface RuntimeSettings {
  sites: Site[];
  dataDir: string;
  roles?: readonly Role[];
  instance?: string;
  version?: string;
  /** Another broker, or the embedded one; by default that, on a free loopback port. */
  mqtt?: ServerSettings | BrokerSettings;
  redis?: ServerSettings;
  /** By default a free loopback port. */
  http?: Address;
  httpTls?: TlsFiles;
  access?: AccessSettings;
  siteLimitMb?: number;
  logLevel?: LogLevel;
  /** End the process when it would fail `/healthz`, for a supervisor to restart it. */
  watchdog?: boolean;
  /** Never shown in a log line or a health report. */
  secrets?: string[];
}

/** What the services of one process share. */
export interface Runtime {
  logger: Logger;
  contextFor(role: Role): ServiceContext;
  /** Call once the services have started: it listens and connects. Returns the HTTP server's URL. */
  start(): Promise<string>;
  /** New connections get these certificates. */
  renewTls(tls: { http?: TlsFiles; broker?: TlsFiles }): void;
  /** Rejects with the first error that a service can't get over. */
  failure: Promise<never>;
  /** Call once the services have stopped. */
  close(): Promise<void>;
}

const ANY_LOOPBACK_PORT = { host: '127.0.0.1', port: 0 };

export async function createRuntime(settings: RuntimeSettings): Promise<Runtime> {
  const { sites, dataDir, instance = 'fringewatch', secrets = [], siteLimitMb = DEFAULT_SITE_LIMIT_MB } = settings;
  const logger = createLogger(settings.logLevel ?? 'info', secrets);
  const health = new Health();
  const metrics = new Metrics();
  const http = createHttpServer(
    health,
    metrics,
    (text) => redact(text, secrets),
    settings.httpTls,
    new Access(settings.access),
  );
  const mqtt = await createBus(settings, instance, logger, (topic) => countStray(topic));
  health.probe('mqtt', 'ready', () => mqtt.problem());

  const stores = new Map<string, Log>();
  function opened(name: string, open: () => Log): Log {
    const store = stores.get(name) ?? open();
    if (!stores.has(name)) health.probe(name, 'ready', () => store.problem());
    stores.set(name, store);
    return store;
  }
  const openStore = (name: string, role: Role): Log =>
    opened(name, () => new SqliteLog(join(dataDir, `${name}.db`), (damage) => reportDamage(contextFor(role), damage)));
  const redis = settings.redis && { server: settings.redis, ...(await import('./log/redis-log.ts')) };
  let log: Log | undefined;
  function openLog(): Log {
    if (log) return log;
    log = redis
      ? opened('redis', () => new redis.RedisLog(redis.server, instance, logger))
      : openStore('log', 'windowing');
    showLogSizes(metrics.registry, log, sites, limitBytes);
    return log;
  }
  const limitBytes = (kind: StreamKind): number => limitBytesOf(openLog(), siteLimitMb * 2 ** 20, sites.length, kind);

  let fail: (error: unknown) => void;
  const failure = new Promise<never>((_, reject) => (fail = reject));
  // It may come before anyone waits for it.
  failure.catch(() => undefined);
  // It is never stopped, so that it also ends a process that hangs while stopping.
  if (settings.watchdog) startWatchdog(health, (error) => fail(error));

  function contextFor(role: Role): ServiceContext {
    const roleLogger = logger.child({ role });
    return {
      ...{ role, instance, sites, mqtt, http, health, metrics, limitBytes, fail },
      logger: roleLogger,
      openStore: (name) => openStore(name, role),
      get log(): Log {
        return openLog();
      },
      drop(site, cause, count, detail): void {
        metrics.countDrops(role, site, cause, count);
        roleLogger.warn({ site, cause, count, detail: detail?.slice(0, 500) }, 'Dropped');
      },
    };
  }

  const countStray = strayCounter(contextFor('windowing'));

  return {
    logger,
    contextFor,
    failure,
    async start(): Promise<string> {
      const url = await listen(http, settings.http ?? ANY_LOOPBACK_PORT);
      await mqtt.start();
      return url;
    },
    renewTls(tls): void {
      if (tls.http && http.server instanceof TlsServer) http.server.setSecureContext(tls.http);
      if (tls.broker) mqtt.renewTls?.(tls.broker);
    },
    async close(): Promise<void> {
      await Promise.all([mqtt.close(), http.close()]);
      await Promise.all([...stores.values()].map((store) => store.close()));
    },
  };
}

/** Loads only the kind that is used: memory is scarce on a site's computer. */
async function createBus(
  settings: RuntimeSettings,
  instance: string,
  logger: Logger,
  onStray: (topic: string) => void,
): Promise<OwnedBus> {
  const { mqtt = { listen: ANY_LOOPBACK_PORT }, roles = [], version } = settings;
  const sites = settings.sites.map(({ id }) => id);
  const text = (state: string): string => JSON.stringify({ state, roles, sites, version });
  const status: Status = { topic: topics.status(instance), online: text('online'), offline: text('offline') };
  if ('url' in mqtt) return new (await import('./mqtt/remote-bus.ts')).RemoteBus(mqtt, status, logger);
  return new (await import('./mqtt/embedded-bus.ts')).EmbeddedBus(mqtt, status, logger, onStray);
}

async function listen(http: FastifyInstance, address: Address): Promise<string> {
  await http.ready();
  return http.listen({ ...address }).catch((error) => {
    throw listenError('--http', address, error);
  });
}
