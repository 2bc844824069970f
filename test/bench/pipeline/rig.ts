// The servers, the processes and the MQTT client of one measurement.
import { EventEmitter, once } from 'node:events';
import { rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import type { SiteFile } from '@fringewatch/contracts';
import { connectAsync, type MqttClient } from 'mqtt';
import { type Product, startProduct, until } from '../../support/product.ts';
import {
  type InfluxServer,
  type Server,
  startInflux,
  startMosquitto,
  startRedis,
} from '../../support/servers/index.ts';
import { makeFolder, writeStar } from '../../support/star.ts';

export type BackEnd = 'SQLite' | 'Redis';
export const BACK_ENDS: BackEnd[] = ['SQLite', 'Redis'];

export interface Choices {
  /** The `dist` folder of another version, which some measures run too. */
  against?: string;
  backEnds: BackEnd[];
}

const DATABASE = 'bench';
const PATIENCE_MS = 600_000;

export class Rig {
  /** The `dist` folder of another version, to run in place of this one. */
  build: string | undefined;
  /** Of all sites, as heard on MQTT. */
  estimates = 0;
  onEstimate: (site: string, payload: Buffer) => void = () => undefined;
  private readonly heard = new EventEmitter();
  private readonly folder = makeFolder();
  private readonly products: Product[] = [];

  private constructor(
    private readonly broker: Server,
    private readonly redis: Server | undefined,
    readonly influx: InfluxServer,
    private readonly client: MqttClient,
  ) {
    (client.stream as Socket).setNoDelay(true);
    client.on('message', (topic, payload) => {
      this.onEstimate(topic.split('/')[1], payload);
      this.estimates++;
      this.heard.emit('estimate');
    });
  }

  /** Fresh servers, for as long as `measure` takes. */
  static async use<T>(backEnd: BackEnd, measure: (rig: Rig) => Promise<T>): Promise<T> {
    const [broker, influx, redis] = await Promise.all([
      startMosquitto(),
      startInflux(),
      backEnd === 'Redis' ? startRedis() : undefined,
    ]);
    const rig = new Rig(broker, redis, influx, await connectAsync(broker.url));
    try {
      await rig.client.subscribeAsync('fringewatch/+/estimate');
      return await measure(rig);
    } finally {
      await rig.close();
    }
  }

  site(id: string, more?: Partial<SiteFile>): string {
    return writeStar(this.folder, id, more);
  }

  async run(sites: string[], ...flags: string[]): Promise<Product> {
    const product = startProduct(
      [
        ...['run', ...sites, '--http', '127.0.0.1:0', '--data-dir', join(this.folder, `data-${this.products.length}`)],
        ...['--mqtt', this.broker.url, '--influx', `${this.influx.url}/${DATABASE}`],
        ...(this.redis ? ['--redis', this.redis.url] : []),
        ...flags,
      ],
      {},
      this.build,
    );
    this.products.push(product);
    await product.ready();
    return product;
  }

  publish(site: string, text: string): void {
    this.client.publish(`fringewatch/${site}/readings`, text, { qos: 1 });
  }

  /** Publishes sweeps as fast as their estimates come back, keeping `ahead` of them on their way. */
  async pump(site: string, count: number, ahead: number, messagesOf: (sweep: number) => string[]): Promise<void> {
    const end = this.estimates + count;
    for (let sweep = this.estimates; sweep < end; sweep++) {
      await this.hasHeard(sweep - ahead + 1);
      for (const text of messagesOf(sweep)) this.publish(site, text);
    }
    await this.hasHeard(end);
  }

  async hasHeard(count: number): Promise<void> {
    if (this.estimates >= count) return;
    const giveUp = new AbortController();
    const timer = setTimeout(() => giveUp.abort(`${this.estimates} of ${count} estimates came`), PATIENCE_MS);
    while (this.estimates < count) await once(this.heard, 'estimate', { signal: giveUp.signal });
    clearTimeout(timer);
  }

  /** Waits until InfluxDB holds exactly this many estimates. */
  async hasStored(count: number): Promise<void> {
    const stored = async () => (await this.influx.query(DATABASE, 'SELECT count(seq) FROM estimate')).at(0)?.count;
    await until(async () => (await stored()) === count, `${count} estimates in InfluxDB`, PATIENCE_MS);
  }

  /** Of all our processes and their threads. Unlike a rate, it depends little on what else the machine does. */
  async processorSeconds(): Promise<number> {
    const seconds = await Promise.all(this.products.map((product) => product.metric('process_cpu_seconds_total')));
    return seconds.reduce((sum, part) => sum + part, 0);
  }

  private async close(): Promise<void> {
    await this.client.endAsync(true);
    await Promise.all(this.products.map((product) => product.stop()));
    await Promise.all([this.broker.stop(), this.influx.stop(), this.redis?.stop()]);
    rmSync(this.folder, { recursive: true, force: true });
  }
}
