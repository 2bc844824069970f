import { hostname } from 'node:os';
import type { Retention } from '@fringewatch/archive';
import { InputError, SAFE_NAME, type Site } from '@fringewatch/contracts';
import { type Address, type Role, ROLES, type RuntimeSettings, type ServerSettings } from '@fringewatch/runtime';
import manifest from '../../../../package.json' with { type: 'json' };
import { dataDirOf } from './data-dir.ts';
import type { RunFlags } from './flags.ts';
import { accessOf, type Environment, httpTlsOf, serverOf } from './servers.ts';

export interface RunSettings extends RuntimeSettings {
  roles: Role[];
  influx?: ServerSettings;
  workers?: number;
  spoolLimitMb?: number;
  recordEverySweep?: boolean;
  publicUrl?: string;
  usersFile?: string;
  retention: Retention;
}

/** SQLite serves one process, so without Redis these can't be parted. */
const CHAIN: Role[] = ['windowing', 'solver', 'monitor'];
const MQTT_USERS: Role[] = ['acquisition', 'windowing', 'notifier'];

function addressOf(flag: string, text: string): Address {
  const [, bracketed, plain, port] = /^(?:\[([\da-f:.]+)\]:|([\w.-]*):)?(\d{1,5})$/i.exec(text) ?? [];
  if (port === undefined || Number(port) > 65_535) {
    throw new InputError(`${flag}: expected HOST:PORT, as in 127.0.0.1:8080, but got "${text}".`);
  }
  return { host: bracketed || plain || '127.0.0.1', port: Number(port) };
}

function rolesOf(only: Role[] | undefined, hasRedis: boolean, hasInflux: boolean): Role[] {
  if (!only) return ROLES.filter((role) => role !== 'recorder' || hasInflux);
  if (only.includes('recorder') && !hasInflux) throw new InputError('--only: the recorder needs --influx.');
  const absent = CHAIN.filter((role) => !only.includes(role));
  if (!hasRedis && absent.length > 0 && only.some((role) => role !== 'acquisition')) {
    throw new InputError(
      `--only: roles other than acquisition need --redis to run apart. Give it, or add ${absent.join(',')}.`,
    );
  }
  return only;
}

/** The same after a restart, and different for two processes, since they can't share a port. */
function instanceOf(flag: string | undefined, http: Address): string {
  if (flag && !SAFE_NAME.test(flag)) {
    throw new InputError('--instance: use up to 64 letters, digits, _ and -, starting with a letter or digit.');
  }
  return flag || `${hostname().replace(/[^\w-]/g, '-')}-${http.port || process.pid}`;
}

/** Checks the flags and the environment as a whole, before anything starts. */
export function settingsOf(sites: Site[], flags: RunFlags, env: Environment): RunSettings {
  const twin = sites.find(({ id }, index) => sites.findIndex((other) => other.id === id) < index);
  if (twin) throw new InputError(`Two site files are both for site "${twin.id}". Give each its own name.`);

  const [broker, redis, influx] = (['mqtt', 'redis', 'influx'] as const).map((name) =>
    serverOf(name, flags[name], env),
  );
  const roles = rolesOf(flags.only, redis !== undefined, influx !== undefined);
  const listen = addressOf('--mqtt-listen', flags.mqttListen);
  const needsBroker = roles.some((role) => MQTT_USERS.includes(role));
  const mqtt: RunSettings['mqtt'] = broker ?? (needsBroker ? { listen, ...accessOf('mqtt', env) } : {});
  const http = addressOf('--http', flags.http);
  return {
    ...{ sites, roles, mqtt, redis, influx, http },
    dataDir: dataDirOf(flags.dataDir, env),
    instance: instanceOf(flags.instance, http),
    version: manifest.version,
    httpTls: httpTlsOf(env),
    publicUrl: flags.publicUrl,
    access: { hosts: [http.host, ...(flags.allowHosts ?? [])], publicUrl: flags.publicUrl },
    usersFile: flags.users,
    retention: { days: flags.archiveDays, limitMb: flags.archiveLimitMb },
    workers: flags.workers,
    spoolLimitMb: flags.spoolLimitMb,
    recordEverySweep: flags.recordEverySweep,
    siteLimitMb: flags.logLimitMb,
    logLevel: flags.logLevel,
    watchdog: flags.watchdog,
    secrets: [mqtt, redis, influx].flatMap((server) => server?.password ?? []),
  };
}
