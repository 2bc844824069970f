// The recorder between a real log and a real InfluxDB, on results that the test states.
import type { Result } from '@fringewatch/contracts';
import { startRecorder } from '@fringewatch/recorder';
import { streamOf } from '@fringewatch/runtime';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { frameOf, resultOf, starSite, START_MS } from './support/made-up-results.ts';
import { PATIENTLY, stoppedAtEnd, testRuntime } from './support/runtime.ts';
import { type InfluxServer, startInflux } from './support/servers/index.ts';

const site = starSite('mesa');
const range = (from: number, to: number) => Array.from({ length: to - from }, (_, index) => from + index);
const results = (from: number, to: number) => range(from, to).map((seq) => resultOf(frameOf(site, seq)));

let influx: InfluxServer;
beforeAll(async () => void (influx = await startInflux()));
afterAll(() => influx?.stop());

async function recording(database: string) {
  const { context, drops } = await testRuntime('recorder', ['mesa']);
  const select = (query: string) => influx.query(database, query);
  const texts = (list: Result[]) => list.map((result) => JSON.stringify(result));
  return {
    drops,
    select,
    start: () => stoppedAtEnd(startRecorder(context, { server: { url: `${influx.url}/${database}` } })),
    append: (list: Result[]) => context.log.append(streamOf('mesa', 'results'), texts(list)),
    notices: () => context.health.problems('notice'),
    stored: async () => (await select('SELECT seq FROM estimate')).map(({ seq }) => seq),
    committed: async () => (await context.log.positions(streamOf('mesa', 'results'))).get('recorder'),
  };
}

it('stores every field under its documented name', async () => {
  const { start, append, select, committed } = await recording('fields');
  const frame = frameOf(site, 7);
  const sigma = { powerDb: 0.03, du: 0.001, dv: 0.002, azimuthDeg: 0.4, elevationDeg: 1.5, dopplerHz: 1e-7 };
  Object.assign(frame.estimate.components[1], { powerDbm: -66, azimuthDeg: 270, elevationDeg: 60, du: -1, dv: -0.75 });
  Object.assign(frame.estimate.components[1], { dopplerHz: -0.25, sideKnown: false, sigma });
  frame.estimate.ports = { used: 93, missing: ['a1'], rejected: ['a2', 'a3'], clipped: ['a4', 'a5', 'a6'] };
  frame.estimate.ground = { magnitude: 0.8, phaseDeg: 175, sigma: { magnitude: 0.01 } };
  [frame.ports.measuredDbm[2], frame.ports.fittedDbm[2], frame.ports.states[2]] = [-55, -61, 'fault'];
  const message = 'The "mast, north" path = 3 dB up\\';
  const result = resultOf(frame, { type: 'level', track: 2, message });
  const path = { relativeDb: -9, du: -1, dv: -0.75, azimuthDeg: 270, elevationDeg: 60 };
  Object.assign(result.events[0].event, { name: 'mast, north', before: path, after: { ...path, relativeDb: -6 } });

  await append([result]);
  start();
  await expect.poll(committed, PATIENTLY).toBe(1);

  const at = { time: START_MS + 7000, site: 'mesa' };
  const verdict = { status: 'ok', directions: 'absolute' };
  expect(await select('SELECT * FROM estimate')).toEqual([
    {
      ...{ ...at, ...verdict, schema: 1, seq: 7, method: 'fit', components: 3, alternatives: 0, residual_db: 0.3 },
      ...{ ports_used: 93, ports_missing: 1, ports_rejected: 2, ports_clipped: 3 },
      ...{ ground_magnitude: 0.8, ground_phase_deg: 175, sigma_ground_magnitude: 0.01 },
      ...{ learning: false, learnt: false, levels_may_swap: false },
      ...{ signal: 'ok', signal_lost: 0, signal_low: 0 },
    },
  ]);
  expect(await select(`SELECT * FROM component WHERE slot = '1'`)).toEqual([
    {
      ...{ ...at, ...verdict, slot: '1', track: 2, power_dbm: -66, relative_db: -6, phase_deg: 70, du: -1, dv: -0.75 },
      ...{ azimuth_deg: 270, elevation_deg: 60, sky_x: expect.closeTo(-0.5), sky_y: expect.closeTo(0) },
      ...{ azimuth_assumed: false, elevation_assumed: false },
      ...{ doppler_hz: -0.25, side_known: false, sigma_power_db: 0.03, sigma_du: 0.001, sigma_dv: 0.002 },
      ...{ sigma_azimuth_deg: 0.4, sigma_elevation_deg: 1.5, sigma_doppler_hz: 1e-7 },
    },
  ]);
  expect(await select('SELECT * FROM port WHERE fault = 1')).toEqual([
    { ...at, port: 'a2', state: 'fault', fault: 1, power_dbm: -55, residual_db: 6 },
  ]);
  expect(await select('SELECT * FROM event')).toEqual([
    {
      ...{
        ...at,
        type: 'level',
        subject: 'site',
        schema: 1,
        id: 'mesa-7-level',
        message,
        track: 2,
        name: 'mast, north',
      },
      ...{ before_relative_db: -9, before_du: -1, before_dv: -0.75, before_azimuth_deg: 270, before_elevation_deg: 60 },
      ...{ after_relative_db: -6, after_du: -1, after_dv: -0.75, after_azimuth_deg: 270, after_elevation_deg: 60 },
    },
  ]);
});

it('keeps its place while InfluxDB is down and it is itself restarted, then catches up', async () => {
  const { start, append, select, stored, committed, notices } = await recording('outage');
  const first = start();
  await append(results(0, 30));
  await expect.poll(committed, PATIENTLY).toBe(30);

  await influx.kill();
  await append(results(30, 130));
  await expect
    .poll(notices, PATIENTLY)
    .toEqual([{ name: 'mesa/recorder', problem: expect.stringContaining('InfluxDB') }]);
  await first.stop();
  expect(await committed()).toBe(30);
  start();
  await influx.restart();

  await expect.poll(committed, PATIENTLY).toBe(130);
  expect(await stored()).toEqual(range(0, 130));
  const portTimes = await select(`SELECT state FROM port WHERE port = 'a0'`);
  expect(portTimes.map(({ time }) => (time - START_MS) / 1000)).toEqual([0, 60, 120]);
  expect(notices()).toEqual([]);
});

it('counts what InfluxDB refuses for good, and goes on with the rest', async () => {
  const { start, append, select, stored, committed, drops } = await recording('refusing');
  await influx.query('', 'CREATE DATABASE refusing');
  // Another program has given one of the fields another type.
  const body = `component,site=other track="text" ${START_MS}`;
  await fetch(`${influx.url}/write?db=refusing&precision=ms`, { method: 'POST', body });

  await append(results(0, 20));
  start();

  await expect.poll(committed, PATIENTLY).toBe(20);
  expect(await drops('point-refused')).toBe(20 * 3);
  expect(await stored()).toEqual(range(0, 20));
  expect(await select('SELECT state FROM port')).toHaveLength(96);
});
