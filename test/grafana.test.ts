// Grafana itself isn't run. Its committed queries are, on a real InfluxDB that `fringewatch run` has filled,
// and their results go through Grafana's own transformations.
import { readFileSync } from 'node:fs';
import { defineSite } from '@fringewatch/contracts';
import { seededRandom, simulateSweep } from '@fringewatch/field';
import { Database, NO_PORT_MEMORY, recordStep } from '@fringewatch/recorder';
import { connectAsync } from 'mqtt';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { colourAt, formatted, tablesOf } from './support/grafana.ts';
import { frameOf, resultOf, starSite } from './support/made-up-results.ts';
import { type Product, startProduct, until } from './support/product.ts';
import { freePort, type InfluxServer, type Row, startInflux } from './support/servers/index.ts';
import { scratchFolder } from './support/folder.ts';
import { DIRECT, REFLECTED, starFile } from './support/star.ts';

const read = (file: string) => JSON.parse(readFileSync(`deploy/grafana/${file}`, 'utf8'));
const multipath = read('dashboards/multipath.json');
const health = read('dashboards/health.json');
const rules = read('provisioning/alerting/rules.json').groups[0].rules;

const MINUTE_MS = 60_000;
const NEWCOMER = { azimuthDeg: 300, elevationDeg: 30, powerDbm: -70, phaseDeg: 10, fromSeconds: 60 };
const [SWEEPS, UNSOLVED_SWEEP, DEAD_FROM_SWEEP] = [120, 40, 80];
/** On a whole minute, so that every interval holds a known number of sweeps. */
const START_MS = (Math.floor(Date.now() / MINUTE_MS) - 2) * MINUTE_MS;
const END_MS = START_MS + SWEEPS * 1000;
const QUIET_START_MS = START_MS - 60 * MINUTE_MS;
const DOPPLER_HZ = 0.2;

let influx: InfluxServer;
let product: Product;
/** The drops at mesa-1, by /metrics. */
let counted: number;
const folder = scratchFolder();

function sweepsOf(name: string, startMs: number, count: number) {
  const site = defineSite(starFile(name));
  const random = seededRandom(1);
  return Array.from({ length: count }, (_, sweep) => {
    const paths = [DIRECT, REFLECTED, NEWCOMER];
    const { powersDbm } = simulateSweep(site, paths, { readingNoiseDb: 0.1 }, random, { seconds: sweep });
    const isRead = (id: string) => sweep !== UNSOLVED_SWEEP && !(id === 'b5' && sweep >= DEAD_FROM_SWEEP);
    const powers = site.ports.map(({ id }, port) => [id, isRead(id) || port === 0 ? powersDbm[port] : null]);
    return { time: startMs + sweep * 1000, sweep, powersDbm: Object.fromEntries(powers) };
  });
}

/** One meter behind a switch, in a new order each second, under a reflection whose phase turns. */
function scansOf(name: string, startMs: number, count: number) {
  const site = defineSite(starFile(name));
  const random = seededRandom(1);
  return Array.from({ length: count }, (_, sweep) => {
    const delaysMs = site.ports.map(() => Math.round(450 + 450 * Math.sin(100 * random.normal())));
    const paths = [DIRECT, { ...REFLECTED, dopplerHz: DOPPLER_HZ }];
    const { powersDbm } = simulateSweep(site, paths, { readingNoiseDb: 0.1 }, random, { seconds: sweep, delaysMs });
    const timeOf = (port: number) => startMs + sweep * 1000 + delaysMs[port];
    return site.ports
      .map(({ id }, port) => ({ time: timeOf(port), sweep, port: id, powerDbm: powersDbm[port] }))
      .sort((a, b) => a.time - b.time);
  }).flat();
}

/** What only sites with a band, hops, fading or a flawed array have, stated and then stored by the recorder's code. */
async function recordStated() {
  const frame = frameOf(starSite('mesa-1'), 0, undefined, START_MS);
  frame.estimate.components.forEach((component, index) => {
    const fading = { meanPowerDbm: -61 - index, riceFactorDb: 6, dopplerSpreadHz: 0.02, sigma: { meanPowerDb: 0.3 } };
    Object.assign(component, { excessPathM: 20 * index, virtualHeightM: 3e5, fading });
    if (index === 2) component.assumed = ['virtualHeightM'];
  });
  const ports = [{ port: 'a0', gainDb: 0.5, slope: 1.02, sigma: { gainDb: 0.05, slope: 0.01 } }];
  frame.array = { sweeps: 300, residualDb: 0.2, ports, couplingDb: -25, scatterDb: -18, signatureDb: 1.1 };
  frame.estimate.receivedDbm = -58;
  const database = new Database({ url: `${influx.url}/stated` });
  expect(await database.write(recordStep(NO_PORT_MEMORY, resultOf(frame), false).outputs)).toEqual([]);
  database.close();
}

beforeAll(async () => {
  influx = await startInflux();
  await recordStated();
  const broker = `127.0.0.1:${await freePort()}`;
  const sites = Object.entries({ 'mesa-1': {}, quiet: { maxDopplerHz: 0.5 } }).map(([name, model]) =>
    folder.write(`${name}.json`, { ...starFile(name), model, alerts: { silentSeconds: 86_400 } }),
  );
  product = startProduct([
    ...['run', ...sites, '--influx', `${influx.url}/radio`, '--mqtt-listen', broker, '--http', '127.0.0.1:0'],
    ...['--data-dir', folder.path, '--instance', 'host', '--workers', '1'],
  ]);
  await product.ready();

  const client = await connectAsync(`mqtt://${broker}`);
  const publish = (site: string, text: string) => client.publishAsync(`fringewatch/${site}/readings`, text, { qos: 1 });
  await publish('quiet', JSON.stringify(scansOf('quiet', QUIET_START_MS, 5)));
  await publish('mesa-1', 'not JSON');
  for (const sweep of sweepsOf('mesa-1', START_MS, SWEEPS)) await publish('mesa-1', JSON.stringify(sweep));
  await client.endAsync();

  const reported = `SELECT * FROM health WHERE role = 'recorder' AND site = 'mesa-1' AND processed >= ${SWEEPS}`;
  await until(async () => (await influx.query('radio', reported)).length > 0, 'a health report after the last sweep');
  counted = await product.metric('fringewatch_dropped_total', { site: 'mesa-1' });
});

afterAll(async () => {
  await product?.kill();
  await influx?.stop();
  folder.remove();
});

/** Expands the macros as Grafana's InfluxDB data source does. */
function run(
  query: string,
  { fromMs = START_MS, toMs = Date.now(), site = 'mesa-1', database = 'radio' } = {},
): Promise<Row[]> {
  const expanded = query
    .replaceAll('$timeFilter', `time >= ${fromMs}ms and time <= ${toMs}ms`)
    .replaceAll('$__interval_ms', '10000')
    .replaceAll('$__interval', '10s')
    .replaceAll('$site', site);
  return influx.query(database, expanded);
}

async function write(database: string, lines: string[]) {
  await influx.query('', `CREATE DATABASE ${database}`);
  const { status } = await fetch(`${influx.url}/write?db=${database}&precision=ms`, {
    method: 'POST',
    body: lines.join('\n'),
  });
  expect(status).toBe(204);
}

const near = (value: number, tolerance: number) =>
  expect.toSatisfy((found) => Math.abs(found - value) <= tolerance, `within ${tolerance} of ${value}`);
const column = (rows: Row[], name: string) => rows.map((row) => row[name]);
const lastOfEach = (rows: Row[], ...tags: string[]) => [
  ...new Map(rows.map((row) => [tags.map((tag) => row[tag]).join(), row])).values(),
];
const ofRole = (rows: Row[], role: string) => rows.filter((row) => row.role === role);
const total = (rows: Row[], name: string) => rows.reduce((sum, row) => sum + row[name], 0);

/** Two paths in all twelve intervals and one in the last six, each ending on its expected values. */
const perPath =
  (...expected: object[]) =>
  (rows: Row[]) => {
    expect(rows.length).toBeGreaterThanOrEqual(2 * 11 + 6);
    expect(lastOfEach(rows, 'slot')).toMatchObject(expected);
  };

const EVENTS = [
  { type: 'port-fault', message: expect.stringContaining('b5') },
  { type: 'appeared', message: expect.stringContaining('300°'), time: near(START_MS + 65_000, 5000) },
];

const DOPPLER_PANEL = 'Doppler shift against the anchor path';

const STATED: Record<string, (rows: Row[]) => void> = {
  'Excess path': (rows) => expect(column(rows, 'excess')).toEqual([0, 20, 40]),
  'Virtual height': (rows) => expect(column(rows, 'height')).toEqual([3e5, 3e5]),
  "The modes' elevations": (rows) => expect(rows).toMatchObject([{ lowest: 12, highest: 35 }]),
  'Doppler spread': (rows) => expect(column(rows, 'spread')).toEqual([0.02, 0.02, 0.02]),
  'The array as learnt': (rows) =>
    expect(rows).toMatchObject([{ port: 'a0', gain_db: 0.5, sigma_gain_db: 0.05, slope: 1.02, sigma_slope: 0.01 }]),
  'Gain of each port': (rows) => expect(rows).toMatchObject([{ port: 'a0', gain: 0.5 }]),
  'Received level': (rows) => expect(rows).toMatchObject([{ mean: -58, lowest: -58 }]),
  'Signatures against plane waves': (rows) => expect(rows).toMatchObject([{ distance: 1.1 }]),
  'Coupling and scatter': (rows) => expect(rows).toMatchObject([{ coupling: -25, scatter: -18 }]),
};

const MULTIPATH: Record<string, (rows: Row[]) => void> = {
  ...STATED,
  'Mean level': (rows) =>
    expect(lastOfEach(rows, 'slot')).toMatchObject([-60, -66, -70].map((dbm) => ({ mean: near(dbm, 0.2) }))),
  'Rice factor': (rows) => expect(lastOfEach(rows, 'slot')).toMatchObject(Array(3).fill({ rice: near(30, 5) })),
  'Detection limit': (rows) => expect(rows).toMatchObject(Array(12).fill({ limit: near(-100, 25) })),
  // The three amplitudes are 1, 0.50 and 0.32.
  'Deepest fade': (rows) => expect([rows[0].depth, rows.at(-1)!.depth]).toEqual([near(6, 0.2), near(14.8, 0.5)]),
  'Last sweep': (rows) => expect(rows).toEqual([{ time: END_MS - 1000, seq: SWEEPS - 1 }]),
  Paths: (rows) => expect(rows).toMatchObject([{ components: 3 }]),
  Fit: (rows) => expect(rows).toMatchObject([{ status: 'ok' }]),
  Directions: (rows) => expect(rows).toMatchObject([{ directions: 'absolute' }]),
  Sky: perPath(
    { x: near(0.629, 0.01), y: near(0.749, 0.01), level: 0 },
    { x: near(0.5, 0.01), y: near(0, 0.01), level: near(-6, 0.2) },
    { x: near(-0.75, 0.01), y: near(0.433, 0.01), level: near(-10, 0.2) },
  ),
  'Offsets from the anchor path': perPath(
    { x: 0, y: 0, level: 0 },
    { x: near(-0.129, 0.01), y: near(-0.749, 0.01) },
    { x: near(-1.379, 0.01), y: near(-0.316, 0.01) },
  ),
  Events: (rows) => expect(rows).toMatchObject(EVENTS),
  'Level against the anchor path': perPath(...[0, -6, -10].map((db) => ({ level: near(db, 0.2) }))),
  Power: perPath(...[-60, -66, -70].map((dbm) => ({ power: near(dbm, 0.2) }))),
  Azimuth: perPath(...[40, 90, 300].map((degrees) => ({ azimuth: near(degrees, 1) }))),
  Elevation: perPath(...[12, 60, 30].map((degrees) => ({ elevation: near(degrees, 1) }))),
  Offsets: perPath({ du: 0, dv: 0 }, { dv: near(-0.749, 0.01) }, { du: near(-1.379, 0.01) }),
  [DOPPLER_PANEL]: (rows) => expect(rows).toMatchObject([{ shift: 0 }, { shift: near(DOPPLER_HZ, 0.01) }]),
  'Uncertainty of the bearings': (rows) =>
    expect(lastOfEach(rows, 'slot').slice(-2)).toMatchObject(
      Array(2).fill({ azimuth: near(0.251, 0.25), elevation: near(0.251, 0.25) }),
    ),
  'Number of paths': (rows) => {
    expect(column(rows, 'most')).toEqual([2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3]);
    expect(column(rows, 'fewest')).toEqual([2, 2, 2, 2, 0, 2, 3, 3, 3, 3, 3, 3]);
  },
  'Residual of the fit': (rows) =>
    expect(rows).toMatchObject(Array(12).fill({ mean: near(0.1, 0.02), worst: near(0.12, 0.04) })),
  'Doubtful and unsolved frames': (rows) => expect(rows).toEqual([{ time: START_MS + 40_000, frames: 1 }]),
  Ports: (rows) => {
    expect(rows).toHaveLength(97);
    expect(rows.filter(({ state }) => state !== 'ok')).toMatchObject([{ port: 'b5', state: 'fault', power_dbm: null }]);
    expect(rows.find(({ port }) => port === 'a7')).toMatchObject({
      power_dbm: near(-65, 11),
      residual_db: near(0, 0.5),
    });
  },
  'Residual of each port': (rows) =>
    expect(lastOfEach(rows, 'port')).toMatchObject(Array(97).fill({ residual: near(0, 0.5) })),
};

const HEALTH: Record<string, (rows: Row[]) => void> = {
  'Last reports': (rows) => {
    expect(column(rows, 'role')).toEqual(expect.arrayContaining(['windowing', 'solver', 'monitor', 'recorder']));
    // Each frame passes two of the solver's consumers, its threads and the site model.
    expect(ofRole(rows, 'solver')).toMatchObject([{ instance: 'host', backlog: 0, processed: 2 * SWEEPS, drops: 0 }]);
  },
  Lag: (rows) => expect(ofRole(rows, 'recorder').at(-1)).toMatchObject({ instance: 'host', lag: 0 }),
  Backlog: (rows) => expect(ofRole(rows, 'recorder').at(-1)).toMatchObject({ instance: 'host', backlog: 0 }),
  // Reports that fall two intervals apart halve the rate.
  'Entries handled per second': (rows) => expect(10 * total(ofRole(rows, 'monitor'), 'rate')).toEqual(near(90, 30.01)),
  Drops: (rows) => {
    expect(counted).toBeGreaterThan(0);
    expect([total(ofRole(rows, 'windowing'), 'drops'), total(rows, 'drops')]).toEqual([counted, counted]);
  },
  'Frames stored per minute': (rows) => expect(column(rows, 'frames').slice(0, 13)).toEqual([...Array(12).fill(60), 0]),
  Memory: (rows) => expect(rows.at(-1)).toMatchObject({ instance: 'host', memory: near(510e6, 500e6) }),
};

describe.each([
  { dashboard: multipath, checks: MULTIPATH },
  { dashboard: health, checks: HEALTH },
])('the dashboard $dashboard.title', ({ dashboard, checks }) => {
  it('offers every site', async () => {
    expect(column(await run(dashboard.templating.list[0].query.query), 'value')).toEqual(['mesa-1', 'quiet']);
  });

  it.each<any>(dashboard.panels)('shows $title', async ({ title, targets, options }) => {
    const [{ query, alias = '' }] = targets;
    const database = title in STATED ? 'stated' : 'radio';
    const rows = await run(query, title === DOPPLER_PANEL ? { site: 'quiet', fromMs: QUIET_START_MS } : { database });
    checks[title](rows);

    const named = [
      ...[...alias.matchAll(/\$tag_(\w+)/g)].map(([, tag]) => tag),
      ...(options.series ?? []).flatMap(({ x, y, color }: any) => [x, y, color].map(({ matcher }) => matcher.options)),
      ...(options.reduceOptions?.fields.toLowerCase().match(/\w+/) ?? []),
    ];
    expect(Object.keys(rows[0])).toEqual(expect.arrayContaining(named));
    expect(await run(query, { site: 'unknown', database })).toEqual([]);
  });
});

it('marks the events on the plots', async () => {
  expect(await run(multipath.annotations.list[0].target.query)).toMatchObject(EVENTS);
});

describe('what a panel is given', () => {
  const panelOf = (name: string) => [...multipath.panels, ...health.panels].find(({ title }) => title === name);
  const inView = (rows: Row[]) => rows.filter(({ x, y }) => Math.abs(x) <= 2 && Math.abs(y) <= 2);

  it.each(['Sky', 'Offsets from the anchor path'])(
    '%s: one table with no null, and never an empty one',
    async (name) => {
      const panel = panelOf(name);
      const tables = await tablesOf(panel, run);
      expect(tables.map((rows) => inView(rows).length)).toEqual([(await run(panel.targets[0].query)).length]);

      // As from a single line, whose paths have no dv and no bearing.
      const lines = [
        `component,site=line,slot=0 du=0.5,relative_db=-3,status="ok",directions="absolute"`,
        'estimate,site=line seq=0',
      ];
      await write(
        'scratch',
        lines.map((line) => `${line} ${START_MS}`),
      );
      for (const fromMs of [START_MS, START_MS + 1]) {
        if (fromMs > START_MS) await write('scratch', [`health,site=line processed=0 ${fromMs}`]);
        const [rows] = await tablesOf(panel, (query) => run(query, { site: 'line', database: 'scratch', fromMs }));
        expect([rows.length > 0, inView(rows)]).toEqual([true, []]);
      }
    },
  );

  it('colours levels as the caption says', () => {
    const { description, fieldConfig } = panelOf('Sky');
    const { steps } = fieldConfig.overrides
      .flatMap((one) => one.properties)
      .find(({ id }) => id === 'thresholds').value;
    const stated = [...description.matchAll(/(\w+) from (-\d+) dB/g)];
    expect(stated.map(([, , db]) => colourAt(Number(db), steps))).toEqual(['red', 'yellow', 'green']);
    expect(stated.map(([, colour]) => colour)).toEqual(['red', 'yellow', 'green']);
  });

  it('prints a power near 0 dBm with no prefix', () => {
    expect(formatted(0.5, panelOf('Power').fieldConfig.defaults.unit)).toBe('0.50 dBm');
  });

  it('lists ports and reports in order, whichever way their tags come', async () => {
    const [ports] = await tablesOf(panelOf('Ports'), run, ['port']);
    expect([ports[0].port, ports.at(-1)!.port[0], ports.length]).toEqual(['a0', 'c', 97]);
    for (const tags of [
      ['role', 'instance'],
      ['instance', 'role'],
    ]) {
      const [reports] = await tablesOf(panelOf('Last reports'), run, tags);
      expect(Object.keys(reports[0]).slice(0, 4)).toEqual(['role', 'instance', 'Time', 'backlog']);
      expect(column(reports, 'role')).toEqual(column(reports, 'role').sort());
    }
  });
});

describe('the alert rules', () => {
  /** The labels of the series that fire, reduced and compared as the rule says. */
  async function firing(title: string, atMs: number, database = 'radio') {
    const [source, reduce, threshold] = rules.find((rule: any) => rule.title === title).data;
    const rows = await run(source.model.query, {
      fromMs: atMs - source.relativeTimeRange.from * 1000,
      toMs: atMs,
      database,
    });
    const { type, params } = threshold.model.conditions[0].evaluator;
    expect(reduce.model.reducer).toBe('last');
    return lastOfEach(rows, 'site', 'port', 'type').flatMap(({ time, site, port, type: event, ...columns }) => {
      const [value] = Object.values(columns);
      return (type === 'gt' ? value > params[0] : value < params[0]) ? [[site, port, event].join(' ').trim()] : [];
    });
  }

  it('are the six tested here, and look back no further than InfluxDB 3 allows', () => {
    expect(rules.map(({ data }) => data[0].relativeTimeRange.from < 72 * 3600)).toEqual(Array(6).fill(true));
  });

  it('report a change for five minutes', async () => {
    expect(await firing('Multipath changed', START_MS + 59_000)).toEqual([]);
    expect(await firing('Multipath changed', END_MS)).toEqual(['mesa-1  appeared']);
    expect(await firing('Multipath changed', END_MS + 5 * MINUTE_MS)).toEqual([]);
  });

  it('report a low or a lost signal for as long as it is', async () => {
    const database = new Database({ url: `${influx.url}/signal` });
    const signals = [undefined, 'low', 'lost', undefined] as const;
    const frames = signals.map((signal, seq) => ({
      ...frameOf(starSite(), seq, undefined, START_MS + 1000 * seq),
      signal,
    }));
    expect(
      await database.write(frames.flatMap((frame) => recordStep(NO_PORT_MEMORY, resultOf(frame), false).outputs)),
    ).toEqual([]);
    database.close();
    const whenFiring = (title: string) =>
      Promise.all(signals.map((_, seq) => firing(title, START_MS + 1000 * seq, 'signal')));
    expect(await whenFiring('Signal low')).toEqual([[], ['mesa'], [], []]);
    expect(await whenFiring('Signal lost')).toEqual([[], [], ['mesa'], []]);
  });

  it('report a faulty port for as long as it is', async () => {
    expect(await firing('Port fault', START_MS + 79_000)).toEqual([]);
    expect(await firing('Port fault', END_MS + 60 * MINUTE_MS)).toEqual(['mesa-1 b5']);
  });

  it('see a running site in the reports that the recorder really writes', async () => {
    const queries = rules.slice(-2).map(({ data }) => data[0].model.query);
    const [silent, down] = await Promise.all(queries.map((query) => run(query, { fromMs: QUIET_START_MS })));
    expect(silent.find(({ site }) => site === 'mesa-1')).toMatchObject({ results: near(SWEEPS + 5, 5) });
    expect(column(lastOfEach(down, 'site'), 'site')).toEqual(['mesa-1', 'quiet']);
    expect(await firing('Monitor down', Date.now())).toEqual([]);
  });

  it('report a silent site for as long as it is served, and a removed one for under an hour', async () => {
    const at = (minute: number) => START_MS + (minute - 600) * MINUTE_MS;
    const reports = (site: string, minutes: number, processed: (minute: number) => number) =>
      Array.from(
        { length: minutes },
        (_, minute) => `health,role=recorder,instance=host,site=${site} processed=${processed(minute)} ${at(minute)}`,
      );
    await write('timeline', [
      ...reports('live', 300, (minute) => minute % 100),
      // It stops at minute 20, and a restart at minute 100 sets its count back.
      ...reports('stopped', 300, (minute) => (minute < 100 ? Math.min(minute, 20) : 0)),
      ...reports('removed', 20, (minute) => minute),
    ]);
    const both = (minute: number) =>
      Promise.all(['Site silent', 'Monitor down'].map((title) => firing(title, at(minute), 'timeline')));
    expect(await both(28)).toEqual([[], []]);
    expect(await both(36)).toEqual([['stopped'], ['removed']]);
    for (const minute of [102, 299]) expect(await both(minute)).toEqual([['stopped'], []]);
    expect(await both(316)).toEqual([[], ['live', 'stopped']]);
  });
});
