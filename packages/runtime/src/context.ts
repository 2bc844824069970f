import type { Site } from '@fringewatch/contracts';
import type { FastifyInstance } from 'fastify';
import type { Health } from './health.ts';
import type { Log } from './log/log.ts';
import type { StreamKind } from './log/streams.ts';
import type { Logger } from './logger.ts';
import type { Metrics } from './metrics.ts';
import type { Bus } from './mqtt/bus.ts';
import type { Role } from './service.ts';

/** All that a service is given. A service starts without waiting for any server. */
export interface ServiceContext {
  role: Role;
  /** Names this process, the same after a restart. */
  instance: string;
  sites: Site[];
  /** The log between the stages. Opened on first use. */
  readonly log: Log;
  limitBytes(kind: StreamKind): number;
  /** A log of this process's own, in the data directory whatever the back end. Closed with the process. If its file is damaged, what can be read is kept, and the rest is reported. */
  openStore(name: string): Log;
  mqtt: Bus;
  /** Listens once every service has started. */
  http: FastifyInstance;
  health: Health;
  metrics: Metrics;
  logger: Logger;
  /** Counts a loss and logs it. `cause` is one of a few fixed words; `detail` is free text. */
  drop(site: string, cause: string, count: number, detail?: string): void;
  /** Ends the process, for what no retry can mend. */
  fail(error: unknown): void;
}
