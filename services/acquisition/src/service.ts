import { setMaxListeners } from 'node:events';
import { allOf, type Service, type ServiceContext } from '@fringewatch/runtime';
import { SpoolPublisher } from './publisher.ts';
import { keepReading } from './keep-reading.ts';
import type { Source, SourceLink } from './source.ts';
import { sourcesOf } from './sources-of.ts';
import type { FramesOf } from './sources/file.ts';
import { Spool, type SpoolPlace } from './spool.ts';

const DEFAULT_SPOOL_LIMIT_MB = 1024;
/** The log may be on the same disk, and the spool can't drain unless the log has room. */
const SHARE_OF_DISK = 0.25;

export interface AcquisitionOptions {
  /** Per site. */
  spoolLimitMb?: number;
  framesOf: FramesOf;
}

/** For each site that has sources: their readings into its spool, and from there to MQTT. */
export async function startAcquisition(context: ServiceContext, options: AcquisitionOptions): Promise<Service> {
  const { spoolLimitMb = DEFAULT_SPOOL_LIMIT_MB, framesOf } = options;
  const sites = context.sites.filter(({ sources }) => sources.length > 0);
  if (sites.length === 0) return allOf([]);
  const store = context.openStore('spool');
  const limitBytes = (): number =>
    Math.min(spoolLimitMb * 2 ** 20, (SHARE_OF_DISK * store.capacityBytes) / sites.length);
  const started = sites.map((site) =>
    acquire(context, sourcesOf(site, context, framesOf), { store, site: site.id, limitBytes }),
  );
  return allOf(await Promise.all(started));
}

async function acquire(context: ServiceContext, sources: Source[], place: SpoolPlace): Promise<Service> {
  const { store, site } = place;
  const stopping = new AbortController();
  const { signal } = stopping;
  // Every source listens, and a site may have one per port.
  setMaxListeners(0, signal);
  const onLoss = (count: number, why: string): void => context.drop(site, 'spool-full', count, why);
  const spool = await Spool.open({ ...place, signal, onLoss });
  const unprobe = context.health.probe(`${site}/spool`, 'ready', () => spool.problem);
  const identity = await store.identity();
  const publisher = new SpoolPublisher(context, site, `spool-${identity}`, spool).start();
  const running = sources.map((source) => runSource(context, site, source, spool, identity, signal));
  return {
    async stop(): Promise<void> {
      stopping.abort();
      for (const removeProbe of await Promise.all(running)) removeProbe();
      await spool.flushed();
      await publisher.stop();
      unprobe();
    },
  };
}

/** Resolves, when the source has ended, with what removes it from the health report. */
async function runSource(
  context: ServiceContext,
  site: string,
  source: Source,
  spool: Spool,
  identity: string,
  signal: AbortSignal,
): Promise<() => void> {
  const { name } = source;
  let problem: string | undefined = 'no reading yet';
  let trouble: string | undefined;
  const removeProbe = context.health.probe(`${site}/${name}`, 'notice', () => trouble ?? problem);
  const link: SourceLink = {
    signal,
    spool: { identity, sync: () => spool.sync() },
    position: () => spool.positions.get(name),
    emit(readings, position) {
      problem = undefined;
      return spool.add(readings, name, position);
    },
    connected: () => (problem = undefined),
    trouble(text) {
      if (text !== undefined && text !== trouble)
        context.logger.warn({ site, source: name, error: text }, 'A source is in trouble');
      trouble = text;
    },
    drop: (cause, detail) => context.drop(site, cause, 1, `${name}: ${detail}`),
  };
  await keepReading(source, link, (reason) => {
    problem = reason;
    trouble = undefined;
    context.logger.warn({ site, source: name, error: reason }, 'A source failed; retrying');
  });
  if (!signal.aborted) context.logger.info({ site, source: name }, 'A source has been read to its end');
  return removeProbe;
}
