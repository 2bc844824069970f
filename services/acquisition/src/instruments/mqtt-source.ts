import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { allWires, type MqttConfig, portWires, type Site } from '@fringewatch/contracts';
import { DeviceMessageReader, type Drop, FadingCorrector, scaleOf } from '@fringewatch/formats/instruments';
import {
  type Bus,
  Link,
  type Message,
  pause,
  type ServerSettings,
  type ServiceContext,
  subscriberOptions,
  type Subscription,
} from '@fringewatch/runtime';
import type { SourceLink } from '../source.ts';

/** Our own broker, as this process's bus or as a server to connect to. */
export type MqttAccess = Pick<ServiceContext, 'logger'> & { mqtt: Bus | ServerSettings };

const LOOK_MS = 100;

export async function readMqtt(config: MqttConfig, site: Site, link: SourceLink, access: MqttAccess): Promise<void> {
  const drop: Drop = (cause, detail) => link.drop(cause, detail);
  const wires = allWires(config, site);
  const reader = new DeviceMessageReader({
    ...config,
    wires,
    site,
    times: { timeZone: site.timeZone, dateOrder: site.dateOrder, timeFormat: config.timeFormat },
    scale: scaleOf(config, site, drop),
    drop,
  });
  const fading = new FadingCorrector(config.reference, portWires(config, site).length, drop);
  const session = sessionOf(config, site, reader.topics, link);
  let last: Promise<unknown> | undefined;
  const handle = async (message: Message): Promise<void> => {
    const readings = fading.push(reader.read(message, Date.now()));
    const stored = readings.length > 0 ? link.emit(readings) : undefined;
    if (session === undefined) return stored;
    // Messages are acknowledged in order, also those without readings.
    const safe = Promise.all([stored?.then(() => link.spool?.sync()), last]);
    last = safe.catch(() => undefined);
    await safe;
  };
  const subscription = { topics: reader.topics, session, handle };
  const broker = config.url === undefined ? access.mqtt : await settingsOf(config, config.url, site);
  try {
    if ('subscribe' in broker) await listenOnBus(broker, subscription, link);
    else await listenToBroker(broker, subscription, link, access);
  } finally {
    if (fading.holding) await link.emit(fading.giveUp());
  }
}

/**
 * Only for devices that send their own time: any other message that had waited at the broker would be given a wrong one.
 * A session keeps its topics, so other topics get another.
 */
function sessionOf(config: MqttConfig, site: Site, topics: string[], { spool }: SourceLink): string | undefined {
  if (config.time === undefined || !spool) return undefined;
  const names = JSON.stringify([spool.identity, site.id, config.name, config.value, topics]);
  return createHash('sha256').update(names).digest('hex').slice(0, 11);
}

/** The bus reconnects by itself, and shows in health under its own name. */
async function listenOnBus(bus: Bus, subscription: Subscription, link: SourceLink): Promise<void> {
  const listening = bus.subscribe(subscription);
  if (!link.signal.aborted) await once(link.signal, 'abort');
  await listening.stop();
}

async function listenToBroker(
  broker: ServerSettings,
  subscription: Subscription,
  link: SourceLink,
  { logger }: MqttAccess,
): Promise<void> {
  const connection = new Link(
    broker,
    logger,
    subscriberOptions(subscription, async (message) => subscription.handle(message)),
  );
  const connecting = connection.problem;
  connection.start();
  try {
    while (!link.signal.aborted) {
      if (connection.problem === undefined) link.connected();
      else if (connection.problem !== connecting) throw new Error(`${broker.url}: ${connection.problem}`);
      await pause(LOOK_MS, link.signal);
    }
  } finally {
    await connection.close();
  }
}

async function settingsOf(config: MqttConfig, url: string, { folder }: Site): Promise<ServerSettings> {
  const { username, passwordEnv, passwordFile, caFile } = config;
  const textOf = (path: string): Promise<string> => readFile(resolve(folder, path), 'utf8');
  if (passwordEnv && !process.env[passwordEnv]) throw new Error(`the environment variable ${passwordEnv} is not set`);
  const password = passwordFile
    ? (await textOf(passwordFile)).replace(/[\r\n]+$/, '')
    : passwordEnv && process.env[passwordEnv];
  return { url, username, password, tls: caFile ? { ca: await textOf(caFile) } : undefined };
}
