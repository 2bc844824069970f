// FRINGEWATCH_TEST_KILLS sets the faults per back end (by default one for each victim), FRINGEWATCH_TEST_SEED the seed.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ALL_TIME, Archive } from '@fringewatch/archive';
import { seededRandom, shuffled } from '@fringewatch/field';
import { expect, onTestFinished, test } from 'vitest';
import { smallDisk, steppedClock, YEAR_SECONDS } from '../support/faults.ts';
import { type Product, startProduct } from '../support/product.ts';
import { stoppedAtEnd, testFolder } from '../support/runtime.ts';
import { startProxy } from '../support/proxy.ts';
import { freePort, type InfluxServer, startInflux, startMosquitto, startRedis } from '../support/servers/index.ts';
import { startWebhook } from '../support/webhook.ts';
import { publishedSite, savedSite, scannedSite } from './load.ts';

const KILLS = Number(process.env.FRINGEWATCH_TEST_KILLS ?? 0);
const SEED = Number(process.env.FRINGEWATCH_TEST_SEED ?? 1);
const SWEEP_MS = 100;
/** The load waits when it is this far ahead, or a slow machine would never catch up. */
const MOST_SWEEPS_AHEAD = 30;
/** Plain publishers go on until they have filled the broker's window of 200 messages. */
const MOST_PUBLISHED_AHEAD = 300;
const SAVED_FRAMES_PER_KILL = 3;
/** A few stalls of a long run outlast the leases and deadlines of 10 s, and fewer the broker's keep-alive too. */
const LONG_STALLS = [
  { share: 0.01, ms: 28_000 },
  { share: 0.03, ms: 12_000 },
];
/** A wrong clock or a full disk outlasts the pause between two prunings of the archive. */
const LASTING_MS = 6000;
const DEADLINE_MS = 300_000 + 5000 * KILLS;
/** These count sending again. Any other cause is a loss. */
const HARMLESS_DROPS = ['batch-repeat', 'batch-ahead', 'repeat'];

/** A process each. */
const LAYOUTS = {
  SQLite: ['acquisition', 'windowing,solver,monitor,notifier,recorder,web'],
  Redis: ['acquisition', 'windowing', 'solver', 'solver', 'monitor', 'notifier', 'recorder', 'web'],
};

function processOf(args: string[], dataDir = testFolder(), env: Record<string, string> = {}) {
  const command = ['run', ...args, '--data-dir', dataDir, '--http', '127.0.0.1:0', '--workers', '1'];
  const lives: Product[] = [startProduct(command, env)];
  onTestFinished(async () => void (await lives.at(-1)!.kill()));
  return {
    lives,
    dataDir,
    async kill() {
      const { code, stderr } = await lives.at(-1)!.kill();
      expect(code, `It had already ended:\n${stderr}`).toBeNull();
    },
    restart: () => Promise.resolve(lives.push(startProduct(command, env))),
    async freeze(ms: number) {
      process.kill(lives.at(-1)!.pid, 'SIGSTOP');
      await sleep(ms);
      process.kill(lives.at(-1)!.pid, 'SIGCONT');
    },
  };
}

async function countOf(influx: InfluxServer, database: string, site: string): Promise<number> {
  const rows = await influx.query(database, `SELECT count(seq) FROM estimate WHERE site = '${site}'`);
  return Number(rows.at(0)?.count ?? 0);
}

async function recordOf(influx: InfluxServer, database: string) {
  const select = (from: string) => influx.query(database, `SELECT * FROM ${from} GROUP BY *`);
  return {
    estimates: await select('estimate'),
    components: await select('component'),
    events: await select("event WHERE type != 'silent' AND type != 'resumed'"),
  };
}

/** Once it holds as many frames of each site as `counts` says. */
async function archiveOf({ dataDir }: { dataDir: string }, counts: Record<string, number>) {
  const archive = new Archive(dataDir, 'read');
  onTestFinished(() => archive.close());
  const isBehind = ([site, count]: [string, number]) => archive.frameCount(site, ALL_TIME) < count;
  await expect.poll(() => Object.entries(counts).filter(isBehind), { timeout: DEADLINE_MS }).toEqual([]);
  return Object.keys(counts).map((site) => ({
    readings: [...archive.readings(site, ALL_TIME)].map((frame) => JSON.stringify(frame)),
    frames: [...archive.frames(site, ALL_TIME)].map(({ frame }) => frame),
    history: archive.samples.within(site, 15_000, ALL_TIME),
    // Not the rows' numbers, which follow the order in which the sites happened to store.
    events: [...archive.events.scan(site, ALL_TIME)]
      .filter(({ entry }) => !['silent', 'resumed'].includes(entry.type))
      .map(({ timeMs, entry }) => ({ timeMs, entry })),
  }));
}

test.each(['SQLite', 'Redis'] as const)(
  'on %s, whatever is killed, stalls, loses its time or runs out of disk, InfluxDB and the archive end up holding what an undisturbed run’s do',
  async (backEnd) => {
    const random = seededRandom(SEED);
    const redis = backEnd === 'Redis' ? stoppedAtEnd(await startRedis()) : undefined;
    const mosquitto = stoppedAtEnd(await startMosquitto());
    const influx = stoppedAtEnd(await startInflux());
    const [toMosquitto, toInflux, toRedis] = await Promise.all(
      [mosquitto, influx, redis].map(async (server) => server && startProxy(server.url)),
    );
    const webhook = await startWebhook();

    const folder = testFolder();
    const savedFrames = Math.max(40, SAVED_FRAMES_PER_KILL * KILLS);
    const saved = savedSite(folder, savedFrames, seededRandom(SEED + 1));
    const scanned = scannedSite(folder, seededRandom(SEED + 2));
    const published = [
      publishedSite('rows', 1, seededRandom(SEED + 3)),
      publishedSite('halves', 2, seededRandom(SEED + 4)),
    ];
    const sitesOf = (run: string, sweepsPerSecond?: number) => {
      const [into, url] = [testFolder(), `${webhook.url}/${run}`];
      return [
        saved.writeSite(into, url, sweepsPerSecond),
        ...[scanned, ...published].map((site) => site.writeSite(into, url)),
      ];
    };
    const sites = sitesOf('disturbed', 1000 / SWEEP_MS);
    const [clock, disk] = [await steppedClock(), smallDisk()];
    const processes = LAYOUTS[backEnd].map((roles, index) =>
      processOf(
        [
          ...[...sites, '--only', roles, '--instance', `p${index}`, '--mqtt', toMosquitto!.url],
          ...(roles.includes('recorder') ? ['--influx', `${toInflux!.url}/disturbed`] : []),
          ...(redis && roles !== 'acquisition' ? ['--redis', toRedis!.url] : []),
        ],
        roles.includes('web') && disk ? join(disk.folder, 'data') : undefined,
        /notifier|web/.test(roles) ? clock.env : {},
      ),
    );
    const counted: Record<string, number> = { scanned: 0, rows: 0, halves: 0 };
    const devices = published.map((site) => site.connect(mosquitto.url));
    let [ticks, publishing] = [0, false];
    const load = setInterval(() => {
      if (++ticks % 2 === 0 && scanned.sweeps() - counted.scanned < MOST_SWEEPS_AHEAD) scanned.grow();
      published.forEach((site, index) => {
        const isDue = ticks % (1 + 3 * index) === 0 && site.sweeps() - counted[site.id] < MOST_PUBLISHED_AHEAD;
        if (publishing && isDue) void devices[index].grow();
      });
    }, SWEEP_MS);
    onTestFinished(() => clearInterval(load));

    async function stored(database: string, site: string, count: number) {
      const isStored = async () => (counted[site] = await countOf(influx, database, site)) >= count;
      await expect
        .poll(isStored, { timeout: DEADLINE_MS, interval: 200 })
        .toBe(true)
        .catch(() => {
          const logs = processes.map(({ lives }) => lives.at(-1)!.stderr());
          throw new Error([`${database} holds ${counted[site]} of ${count} estimates of ${site}`, ...logs].join('\n'));
        });
    }
    const allPublished = () => Promise.all(published.map((site) => stored('disturbed', site.id, site.sweeps())));
    /** Until a sweep taken from now on has gone the whole way. */
    const flowing = () => Promise.all([stored('disturbed', 'scanned', scanned.sweeps() + 1), allPublished()]);
    /** A broker that has no session yet keeps no plain message. */
    async function publishOnceSubscribed() {
      await stored('disturbed', 'scanned', scanned.sweeps() + 1);
      await processes[1].lives.at(-1)!.ready();
      publishing = true;
    }

    const stallMs = () => {
      const luck = KILLS ? random.uniform() : 1;
      return LONG_STALLS.find(({ share }) => luck < share)?.ms ?? random.between(50, 700);
    };
    async function killAndRestart(victim: { kill(): Promise<unknown>; restart(): Promise<unknown> }) {
      await victim.kill();
      await sleep(random.between(0, 300));
      await victim.restart();
    }
    // A killed broker loses the plain messages that it holds, which no promise covers.
    async function killBroker() {
      publishing = false;
      await allPublished();
      await killAndRestart(mosquitto);
      await publishOnceSubscribed();
    }
    const faults: [kind: string, happen: () => Promise<unknown>][] = [
      ['kills', killBroker],
      ['resendings', () => Promise.all(devices.map((device) => device.sendLast(random.between(70, 400) | 0)))],
    ];
    async function stepClock(offsetSeconds: number) {
      await flowing();
      clock.set(offsetSeconds);
      await sleep(LASTING_MS);
      clock.set(0);
    }
    async function fillDisk(full: NonNullable<typeof disk>) {
      await flowing();
      full.fill();
      await sleep(LASTING_MS);
      full.clear();
    }
    for (const offsetSeconds of [YEAR_SECONDS, -YEAR_SECONDS])
      faults.push(['clock steps', () => stepClock(offsetSeconds)]);
    if (disk) faults.push(['full disks', () => fillDisk(disk)]);
    for (const victim of [...processes, influx, redis])
      if (victim) faults.push(['kills', () => killAndRestart(victim)]);
    for (const victim of processes) faults.push(['freezes', () => victim.freeze(stallMs())]);
    for (const proxy of [toMosquitto, toInflux, toRedis]) {
      if (!proxy) continue;
      faults.push(['stalls', () => proxy.stall(stallMs(), 'both', 'resume')]);
      faults.push(['stalls', () => proxy.stall(stallMs(), random.uniform() < 0.5 ? 'requests' : 'replies', 'cut')]);
    }

    await publishOnceSubscribed();
    // More than windowing remembers reading by reading, and enough for the scene to change twice.
    for (let sweep = 0; sweep < 100; sweep++) await Promise.all(devices.map((device) => device.grow()));
    const happened: Record<string, number> = {};
    const turns: typeof faults = [];
    for (let count = 1; count <= (KILLS || faults.length); count++) {
      if (turns.length === 0) turns.push(...shuffled(faults, random));
      const [kind, happen] = turns.pop()!;
      await sleep(random.between(0, 200));
      await happen();
      happened[kind] = (happened[kind] ?? 0) + 1;
      // Otherwise the next fault lands while the pipeline is still recovering from this one.
      if (random.uniform() < 0.25) await flowing();
      if (count % 50 === 0) console.log(`${backEnd}: ${count} faults`);
    }
    clearInterval(load);
    const counts = {
      saved: savedFrames,
      scanned: scanned.finish(),
      ...Object.fromEntries(published.map((site) => [site.id, site.sweeps()])),
    };

    const broker = `127.0.0.1:${await freePort()}`;
    const reference = processOf([
      ...sitesOf('undisturbed'),
      '--mqtt-listen',
      broker,
      '--influx',
      `${influx.url}/undisturbed`,
    ]);
    await reference.lives[0].ready();
    await Promise.all(published.map((site) => site.connect(`mqtt://${broker}`).sendLast(Infinity)));
    for (const database of ['undisturbed', 'disturbed']) {
      for (const [site, count] of Object.entries(counts)) await stored(database, site, count);
    }
    const undisturbed = await recordOf(influx, 'undisturbed');
    expect(undisturbed.estimates).toHaveLength(Object.values(counts).reduce((sum, count) => sum + count));
    for (const site of Object.keys(counts)) {
      const types = undisturbed.events.filter((event) => event.site === site).map(({ type }) => type);
      expect(types).toEqual(expect.arrayContaining(['appeared', 'vanished']));
    }
    // Row by row, since a long run's records are too large for their difference to be shown.
    const disturbed = await recordOf(influx, 'disturbed');
    for (const name of ['estimates', 'components', 'events'] as const) {
      undisturbed[name].forEach((row, at) => expect(disturbed[name][at], `${name}, row ${at}`).toEqual(row));
      expect(disturbed[name].length, name).toBe(undisturbed[name].length);
    }

    const archived = await archiveOf(reference, counts);
    expect(archived.map(({ readings }) => readings.length)).toEqual(Object.values(counts));
    expect(await archiveOf(processes.at(-1)!, counts)).toEqual(archived);

    const unposted = () => {
      const posted = new Set(webhook.posts.filter(({ path }) => path === '/disturbed').map(({ body }) => body.id));
      return undisturbed.events.filter(({ id }) => !posted.has(id));
    };
    await expect.poll(unposted, { timeout: DEADLINE_MS }).toEqual([]);
    const drops = processes
      .flatMap(({ lives }) => lives.flatMap((life) => life.logs()))
      .filter(({ msg }) => msg === 'Dropped');
    expect(drops.filter(({ cause }) => !HARMLESS_DROPS.includes(cause))).toEqual([]);
    expect(drops.map(({ cause }) => cause)).toContain('repeat');
    if (KILLS) {
      const sizes = Object.entries(undisturbed).map(([name, rows]) => `${rows.length} ${name}`);
      console.log(`${backEnd}, seed ${SEED}: the same ${sizes.join(', ')} after ${JSON.stringify(happened)}`);
    }
  },
  600_000 + 60_000 * KILLS,
);
