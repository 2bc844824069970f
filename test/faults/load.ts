// Four sites' readings, in which something worth an alert happens every few dozen sweeps.
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineSite } from '@fringewatch/contracts';
import { type Random, shuffled, simulateSweep } from '@fringewatch/field';
import { connect } from 'mqtt';
import { onTestFinished } from 'vitest';
import { STAR_PATHS, STAR_PORTS, starCsv, starFile, START_MS, writeStar } from '../support/star.ts';

const [DIRECT, REFLECTED, PASSING] = STAR_PATHS;
/** A long run changes the scene less often, or it would spend its time on fits and not on faults. */
const PERIOD = Number(process.env.FRINGEWATCH_TEST_KILLS ?? 0) >= 200 ? 512 : 32;
const PATHS = [DIRECT, REFLECTED, { ...PASSING, fromSeconds: PERIOD / 2, repeatSeconds: PERIOD }];
const NOISE = { snrDb: 40, readingNoiseDb: 0.1 };
const ALERTS = { learnSweeps: 5 };
const STAR = defineSite(starFile('star'));
const LOSS_RATE = 0.005;

const powersOf = (sweep: number, random: Random) =>
  simulateSweep(STAR, PATHS, NOISE, random, { seconds: sweep }).powersDbm.map((dbm) => Number(dbm!.toFixed(2)));

/** A saved wide file, of which every two sweeps are combined. */
export function savedSite(folder: string, frames: number, random: Random) {
  const path = join(folder, 'saved.csv');
  writeFileSync(path, starCsv(Array.from({ length: 2 * frames }, (_, sweep) => powersOf(sweep, random))));
  return {
    /** Without a pace the file is sent at once. */
    writeSite: (into: string, webhook: string, sweepsPerSecond?: number) =>
      writeStar(into, 'saved', {
        sweep: { combine: 2 },
        alerts: ALERTS,
        sources: [{ kind: 'file', path, sweepsPerSecond }],
        webhooks: [{ url: webhook }],
      }),
  };
}

/** A log of shuffled scans with lost readings. It grows in pieces that end in mid-sweep, so a kill finds one open. */
export function scannedSite(folder: string, random: Random) {
  const path = join(folder, 'scanned.log');
  writeFileSync(path, '');
  const unwritten: string[] = [];
  let sweeps = 0;

  function scan(lossRate: number): void {
    const powers = powersOf(sweeps, random);
    const ports = shuffled([...STAR_PORTS.entries()], random).filter(() => random.uniform() >= lossRate);
    for (const [turn, [index, port]] of ports.entries()) {
      const reading = { time: START_MS + 1000 * sweeps + 2 * turn, port, powerDbm: powers[index] };
      unwritten.push(`${JSON.stringify(reading)}\n`);
    }
    sweeps++;
  }

  return {
    writeSite: (into: string, webhook: string) =>
      writeStar(into, 'scanned', {
        alerts: ALERTS,
        // The log's writer is the test, which a busy machine may hold up.
        sweep: { timeoutSeconds: 600 },
        sources: [{ kind: 'tail', path }],
        webhooks: [{ url: webhook }],
      }),
    sweeps: () => sweeps,
    grow(): void {
      scan(LOSS_RATE);
      appendFileSync(path, unwritten.splice(0, unwritten.length - 40).join(''));
    },
    /** Ends on a complete sweep, and no sooner than the scene has changed twice. Returns how many there are. */
    finish(): number {
      while (sweeps < 40) scan(LOSS_RATE);
      scan(0);
      appendFileSync(path, unwritten.splice(0).join(''));
      return sweeps;
    },
  };
}

/**
 * Plain QoS 1 messages. One device sends whole sweeps with only a time; two send half of the ports each, with a number.
 */
export function publishedSite(id: string, deviceCount: 1 | 2, random: Random) {
  const sweeps: string[][] = [];

  function take(): void {
    const sweep = sweeps.length;
    const powers = powersOf(sweep, random).map((dbm, index) => [STAR_PORTS[index], dbm] as const);
    const messageOf = (device: number) => ({
      time: START_MS + 1000 * sweep,
      sweep: deviceCount > 1 ? sweep : undefined,
      powersDbm: Object.fromEntries(powers.filter((_, index) => index % deviceCount === device)),
    });
    sweeps.push(Array.from({ length: deviceCount }, (_, device) => JSON.stringify(messageOf(device))));
  }

  return {
    id,
    writeSite: (into: string, webhook: string) =>
      writeStar(into, id, { alerts: ALERTS, sweep: { timeoutSeconds: 600 }, webhooks: [{ url: webhook }] }),
    sweeps: () => sweeps.length,
    /** The devices, on a broker. What they publish leaves in the order of the calls. */
    connect(url: string) {
      const clients = Array.from({ length: deviceCount }, () => connect(url, { reconnectPeriod: 100 }));
      for (const client of clients) {
        client.on('error', () => undefined);
        onTestFinished(() => client.endAsync(true));
      }
      let sending = Promise.resolve();
      const send = (from: number, to = sweeps.length) =>
        (sending = sending.then(async () => {
          for (const messages of sweeps.slice(from, to)) {
            await Promise.all(
              clients.map((client, device) =>
                client.publishAsync(`fringewatch/${id}/readings`, messages[device], { qos: 1 }),
              ),
            );
          }
        }));
      return {
        grow: () => (take(), send(sweeps.length - 1)),
        /** As a publisher does that has lost its acknowledgements. */
        sendLast: (count: number) => send(Math.max(0, sweeps.length - count)),
      };
    },
  };
}
