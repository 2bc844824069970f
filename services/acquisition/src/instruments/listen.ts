import { setMaxListeners } from 'node:events';
import { InputError, type Reading, type Site } from '@fringewatch/contracts';
import type { ServerSettings } from '@fringewatch/runtime';
import { pino } from 'pino';
import { keepReading } from '../keep-reading.ts';
import type { Source, SourceLink } from '../source.ts';
import { instrumentSources } from './index.ts';

export interface Listener {
  signal: AbortSignal;
  /** For `mqtt` sources that name no broker. */
  broker: ServerSettings;
  take(readings: Reading[]): Promise<void>;
  drop(cause: string, detail: string): void;
  /** Reported again for as long as it lasts. */
  problem(source: string, problem: string): void;
}

/** Reads a site's instruments with no spool and no pipeline, until they end or the signal aborts. Logs start from the top. */
export async function listenToInstruments(site: Site, listener: Listener): Promise<void> {
  const access = { mqtt: listener.broker, logger: pino({ level: 'silent' }) };
  const configs = site.sources.flatMap((config) =>
    config.kind === 'file' || config.kind === 'simulator' ? [] : config,
  );
  if (configs.length === 0) throw new InputError(`site ${site.id} has no instrument under "sources"`);
  setMaxListeners(0, listener.signal);
  const reading = configs.flatMap((config) =>
    instrumentSources(config, site, access).map((source) => {
      const link = linkOf(source, listener);
      // Nobody should wait for a saved log that cannot be read.
      if ('follow' in config && config.path && !config.follow) return source.read(link);
      return keepReading(source, link, (reason) => listener.problem(source.name, `${reason}; trying again`));
    }),
  );
  await Promise.all(reading);
}

function linkOf({ name }: Source, listener: Listener): SourceLink {
  let reached: unknown;
  return {
    signal: listener.signal,
    position: () => reached,
    emit(arrivals, position) {
      reached = position ?? reached;
      return listener.take(arrivals.filter((arrival) => 'port' in arrival));
    },
    connected: () => undefined,
    trouble: (problem) => void (problem && listener.problem(name, problem)),
    drop: (cause, detail) => listener.drop(cause, `${name}: ${detail}`),
  };
}
