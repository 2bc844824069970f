import type { Runtime } from '@fringewatch/runtime';
import { accessOf, type Environment, httpTlsOf } from './servers.ts';
import type { RunSettings } from './settings.ts';

/** Reads the TLS files of the page, MQTT and Redis again, for new connections. Throws an `InputError`, with nothing changed, if one can't be used. */
export function renewCertificates(runtime: Runtime, settings: RunSettings, env: Environment): void {
  const http = httpTlsOf(env);
  const servers = (['mqtt', 'redis'] as const).flatMap((name) => {
    const old = settings[name]?.tls;
    return old ? { old, fresh: accessOf(name, env).tls } : [];
  });
  // The clients hold these very objects.
  for (const { old, fresh } of servers) Object.assign(old, fresh);
  runtime.renewTls({ http, broker: settings.mqtt?.tls });
}
