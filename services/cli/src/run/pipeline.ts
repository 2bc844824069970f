import { setFlagsFromString } from 'node:v8';
import type { Site } from '@fringewatch/contracts';
import { createRuntime } from '@fringewatch/runtime';
import { prepareUpgrade } from '@fringewatch/runtime/data-dir';
import type { RunFlags } from './flags.ts';
import { Roles } from './running-roles.ts';
import { settingsOf } from './settings.ts';
import { stopInOrder } from './stopping.ts';

export interface PipelineOptions {
  /** Reads the site files again, for SIGHUP. */
  load?: () => Promise<Site[]>;
  onStarted?: (httpUrl: string) => void;
}

/** Runs until SIGTERM or SIGINT and then ends the process, or throws what stopped it. */
export async function runPipeline(
  sites: Site[],
  flags: RunFlags,
  { load, onStarted }: PipelineOptions = {},
): Promise<never> {
  const settings = settingsOf(sites, flags, process.env);
  keepHeapSmall();
  const signalled = nextSignal();
  // Without files to read, a hang-up ends the process as usual: a demo should not outlive its terminal.
  const nextHangUp = load ? hangUps() : () => new Promise<never>(() => undefined);
  // With Redis, only these roles keep anything in the data directory, and the others need not be able to write there.
  const hasStores = !settings.redis || settings.roles.some((role) => role === 'acquisition' || role === 'web');
  const kept = hasStores ? prepareUpgrade(settings.dataDir) : undefined;
  const runtime = await createRuntime(settings);
  if (kept !== undefined) runtime.logger.info({ folder: kept }, 'The stores were copied before their upgrade');
  const roles = new Roles(runtime, settings);
  try {
    await roles.start();
    const url = await runtime.start();
    roles.listensAt(url);
    const { instance, version, dataDir } = settings;
    runtime.logger.info(
      { url, instance, version, roles: settings.roles, sites: sites.map(({ id }) => id), dataDir },
      'Started',
    );
    onStarted?.(url);
    let signal: NodeJS.Signals;
    while ((signal = await Promise.race([signalled, runtime.failure, nextHangUp()])) === 'SIGHUP')
      await roles.reload(load!);
    runtime.logger.info({ signal }, 'Stopping');
  } finally {
    await stopInOrder(runtime, roles.running);
  }
  // A call that outlasted its deadline may still hold a socket open.
  process.exit(0);
}

/**
 * V8 sizes its heap by the host's memory: on a large one it lets garbage grow to several times what is alive before it
 * collects. A service that shares its host for months should stay small, and little of what it makes lives long.
 */
function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=40');
  setFlagsFromString('--semi-space-growth-factor=1');
}

/** Later signals change nothing: under `npm start` one Ctrl+C arrives twice, and a stop takes only seconds. */
function nextSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
}

/** Returns what waits for the next SIGHUP. Those that come while nobody waits count as one. */
function hangUps(): () => Promise<'SIGHUP'> {
  let settle = (): void => undefined;
  const next = (): Promise<void> => new Promise((resolve) => (settle = resolve));
  let pending = next();
  process.on('SIGHUP', () => settle());
  return async () => {
    await pending;
    pending = next();
    return 'SIGHUP';
  };
}
