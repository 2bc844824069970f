import type { ScpiConfig, Site } from '@fringewatch/contracts';
import pLimit, { type LimitFunction } from 'p-limit';
import type { SourceLink } from '../source.ts';
import { addressText } from './connections.ts';
import { Bench } from './scpi-bench.ts';

interface Meter {
  inTurn: LimitFunction;
  connection?: { owner: SharedBench; bench: Bench };
}

/** By address. It is the process's, since two sites that moved one switch at once would read each other's ports. */
const meters = new Map<string, Meter>();

/** Gives the sites that name one meter their turns at it. After another's turn, a site connects and sends its setup anew. */
export class SharedBench {
  private readonly meter: Meter;

  constructor(
    private readonly config: ScpiConfig,
    site: Site,
    private readonly link: SourceLink,
  ) {
    const address = addressText(config.meter.address);
    // One site's sources on one address are the channels of a meter that takes several clients.
    const alike = site.sources.filter((other) => other.kind === 'scpi' && addressText(other.meter.address) === address);
    const key = `${address} ${Math.max(0, alike.indexOf(config))}`;
    this.meter = meters.get(key) ?? { inTurn: pLimit(1) };
    meters.set(key, this.meter);
  }

  use<Value>(work: (bench: Bench) => Promise<Value>): Promise<Value> {
    const { meter } = this;
    return meter.inTurn(async () => {
      try {
        if (meter.connection?.owner !== this) {
          meter.connection?.owner.close();
          meter.connection = { owner: this, bench: await Bench.open(this.config, this.link) };
        }
        return await work(meter.connection.bench);
      } catch (error) {
        this.close();
        throw error;
      }
    });
  }

  close(): void {
    if (this.meter.connection?.owner !== this) return;
    this.meter.connection.bench.close();
    this.meter.connection = undefined;
  }
}
