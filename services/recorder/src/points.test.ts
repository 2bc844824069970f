import type { Component } from '@fringewatch/field';
import type { PortState, Result } from '@fringewatch/contracts';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { starSite } from '../../../test/support/made-up-results.ts';
import { pointOf } from './point.ts';
import { NO_PORT_MEMORY, recordStep } from './points.ts';

const START_MS = Date.UTC(2026, 0, 1);
const anchor: Component = { powerDbm: -60, phaseDeg: 0, du: 0, dv: 0, azimuthDeg: 90, elevationDeg: 60, sigma: {} };

function resultAt(seconds: number, states: PortState[] = ['ok', 'ok'], components = [anchor], reference = 0): Result {
  return {
    site: 'mesa',
    events: [],
    frame: {
      slots: components.map((_, index) => index + 2),
      ports: {
        ports: ['a0', 'a1'],
        states,
        measuredDbm: states.map((state) => (state === 'missing' ? null : -60)),
        fittedDbm: [-60.5, -61],
      },
      estimate: {
        schema: 1,
        site: 'mesa',
        seq: seconds,
        time: new Date(START_MS + seconds * 1000).toISOString(),
        method: 'fit',
        status: components.length ? 'ok' : 'unsolved',
        reasons: components.length ? [] : [{ code: 'few-ports', message: 'Too few ports' }],
        directions: 'absolute',
        reference,
        components,
        alternatives: [],
        residualDb: components.length ? 0.1 : null,
        ports: { used: 2, missing: [], rejected: [] },
      },
    },
  };
}

/** With `restarts`, the memory goes through JSON after every result, as it does through the log. */
function record(results: Result[], { everySweep = false, restarts = false } = {}) {
  let memory = NO_PORT_MEMORY;
  return results.flatMap((result) => {
    const { state, outputs } = recordStep(memory, result, everySweep);
    memory = restarts ? JSON.parse(JSON.stringify(state)) : state;
    return outputs;
  });
}

const portsOf = (points: ReturnType<typeof record>) =>
  points
    .filter(({ measurement }) => measurement === 'port')
    .map(({ timestamp, tags, fields }) => `${(timestamp - START_MS) / 1000} ${tags.port} ${fields.state}`);

describe('the points of a result', () => {
  it('put a wave from due east on the positive x axis of the sky', () => {
    const { fields, tags, timestamp } = record([resultAt(1)])[1];
    expect({ tags, timestamp }).toEqual({ tags: { site: 'mesa', slot: '2' }, timestamp: START_MS + 1000 });
    expect(fields.azimuth_deg).toBe(90);
    expect(fields.sky_x).toBeCloseTo(0.5, 12);
    expect(fields.sky_y).toBeCloseTo(0, 12);
  });

  it('give levels against the reference, even when it is not the strongest', () => {
    const points = record([resultAt(0, undefined, [{ ...anchor, powerDbm: -57 }, anchor], 1)]);
    expect([points[1].fields.relative_db, points[2].fields.relative_db]).toEqual([3, 0]);
  });

  it('say what was assumed, and give delays, heights and fades', () => {
    const result = resultAt(0, undefined, [
      { ...anchor, assumed: ['azimuthDeg'], mode: '1F', virtualHeightM: 3e5 },
      { ...anchor, excessPathM: 40, reflector: { eastM: 1, northM: 2, upM: 3 } },
    ]);
    const secondAntenna = { distanceM: 3, azimuthDeg: 0, elevationDeg: 90 };
    result.frame!.estimate.fade = { depthDb: 12, sigma: {}, secondAntenna };
    const [estimate, first, second] = recordStep(NO_PORT_MEMORY, result, false).outputs;
    expect(estimate.fields).toMatchObject({ fade_depth_db: 12, second_antenna_distance_m: 3 });
    expect(first.fields).toMatchObject({
      azimuth_assumed: true,
      elevation_assumed: false,
      mode: '1F',
      virtual_height_m: 3e5,
    });
    expect(second.fields).toMatchObject({ excess_path_m: 40, reflector_north_m: 2, azimuth_assumed: false });
  });

  it('give what was learnt of the fading and of the array', () => {
    const fading = { meanPowerDbm: -61, riceFactorDb: 6, dopplerSpreadHz: 0.02, sigma: { meanPowerDb: 0.3 } };
    const result = resultAt(0, undefined, [{ ...anchor, fading }]);
    Object.assign(result.frame!.estimate, { learnt: true, detectionLimitDbm: -90 });
    const ports = [
      { port: 'a0', gainDb: 0.5, slope: 1.02, eastM: 0.1, sigma: { gainDb: 0.05, slope: 0.01, eastM: 0.02 } },
      { port: 'a1', sigma: {} },
    ];
    result.frame!.array = { sweeps: 300, residualDb: 0.2, ports, couplingDb: -25 };
    const points = record([result]).filter(({ measurement }) => measurement !== 'port');
    expect(points).toMatchObject([
      { fields: { learning: false, learnt: true, levels_may_swap: false, detection_limit_dbm: -90 } },
      { fields: { mean_power_dbm: -61, sigma_mean_power_db: 0.3, rice_factor_db: 6, doppler_spread_hz: 0.02 } },
      { measurement: 'array', fields: { sweeps: 300, residual_db: 0.2, coupling_db: -25 } },
      {
        measurement: 'array_port',
        tags: { site: 'mesa', port: 'a0' },
        fields: { gain_db: 0.5, sigma_gain_db: 0.05, slope: 1.02, sigma_slope: 0.01, east_m: 0.1, sigma_east_m: 0.02 },
      },
    ]);
  });

  it('give the received level, and flag a lost signal unless the transmitter is intermittent', () => {
    const result = resultAt(0, undefined, []);
    result.frame!.signal = 'lost';
    result.frame!.estimate.receivedDbm = -104;
    const fieldsAt = (intermittent: boolean) =>
      recordStep(NO_PORT_MEMORY, result, false, starSite('mesa', { alerts: { intermittent } })).outputs[0].fields;
    expect(fieldsAt(false)).toMatchObject({ received_dbm: -104, signal: 'lost', signal_lost: 1, signal_low: 0 });
    expect(fieldsAt(true)).toMatchObject({ signal: 'lost', signal_lost: 0 });
  });

  it('leave out what is null or not finite', () => {
    const vague = { ...anchor, dv: null, azimuthDeg: null, sigma: { du: Infinity, powerDb: NaN } };
    expect(
      Object.keys(record([resultAt(0, undefined, [vague])])[1].fields)
        .sort()
        .join(' '),
    ).toBe('directions du elevation_assumed elevation_deg phase_deg power_dbm relative_db side_known status');
  });

  it('include an unsolved frame, with its reasons', () => {
    const [estimate, next] = record([resultAt(0, undefined, [])]);
    expect(estimate.fields).toMatchObject({ status: 'unsolved', components: 0, reasons: 'few-ports' });
    expect(next).toMatchObject({ measurement: 'port', fields: { power_dbm: -60, residual_db: 0.5, fault: 0 } });
  });

  it('keep apart the events of one sweep, and need no frame for them', () => {
    const time = new Date(START_MS).toISOString();
    const after = { relativeDb: -9, du: 0.2, dv: null, azimuthDeg: null, elevationDeg: null };
    const events = ['1', '2'].map((subject) => ({
      subject,
      event: {
        schema: 1,
        id: subject,
        site: 'mesa',
        time,
        type: 'appeared',
        before: null,
        after,
        message: 'a\nb',
      } as const,
    }));
    expect(record([{ site: 'mesa', events }])).toEqual(
      ['1', '2'].map((subject) => ({
        measurement: 'event',
        timestamp: START_MS,
        tags: { site: 'mesa', type: 'appeared', subject },
        fields: { schema: 1, id: subject, message: 'a b', after_relative_db: -9, after_du: 0.2 },
      })),
    );
  });
});

describe('port points', () => {
  const results = [
    resultAt(10),
    resultAt(20),
    resultAt(30, ['ok', 'missing']),
    resultAt(40, ['ok', 'missing']),
    resultAt(50, ['ok', 'fault']),
    resultAt(60, ['ok', 'fault']),
    resultAt(70),
  ];

  it('come at the first sweep of each minute and at each change of state', () => {
    expect(portsOf(record(results)).join(', ')).toBe(
      '10 a0 ok, 10 a1 ok, 30 a1 missing, 50 a1 fault, 60 a0 ok, 60 a1 fault, 70 a1 ok',
    );
  });

  it('come at every sweep on request', () => {
    expect(portsOf(record(results, { everySweep: true }))).toHaveLength(14);
  });

  it('are the same after any restarts', () => {
    const state = fc.constantFrom<PortState>('ok', 'missing', 'rejected', 'fault');
    const sweeps = fc.array(fc.tuple(fc.nat(300), fc.tuple(state, state)));
    fc.assert(
      fc.property(sweeps, (list) => {
        const stream = list.map(([seconds, states]) => resultAt(seconds, states));
        expect(record(stream, { restarts: true })).toEqual(record(stream));
      }),
      { seed: 1 },
    );
  });
});

it('records every sweep of a combined frame at its own time, as read and as calibrated', () => {
  const readings = {
    ports: ['a0', 'a1'],
    frequenciesHz: [1e6, 2e6],
    sweeps: [{ powersDbm: [0, 0, -71, null] }, { powersDbm: [0, 0, -62, -60] }],
    stamps: [{ timeMs: START_MS }, { timeMs: START_MS + 500 }],
  };
  const site = {
    ports: readings.ports.map((id, x) => ({ id, x, y: 0, z: 0 })),
    offsetsDb: [2, 0],
    frequencyHz: 1.9e6,
    alerts: starSite().alerts,
  };
  const pointsOf = (everySweep) =>
    recordStep(NO_PORT_MEMORY, { ...resultAt(0), readings }, everySweep, site)
      .outputs.filter(({ tags }) => tags.port === 'a0')
      .map(({ timestamp, fields }) => [timestamp - START_MS, fields.raw_dbm, fields.power_dbm, fields.residual_db]);
  expect(pointsOf(true)).toEqual([
    [0, -71, -69, undefined],
    [500, -62, -60, 0.5],
  ]);
  expect(pointsOf(false)).toEqual([[0, -62, -60, 0.5]]);
});

it('gives no two names one tag, and leaves a plain % alone', () => {
  const tags = ['\\', '%5C', '%255C', '50%', '__proto__'].map((port) => pointOf('port', 0, { port }, {}).tags.port);
  expect(tags).toEqual(['%5C', '%255C', '%25255C', '50%', '__proto__']);
});
