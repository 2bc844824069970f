import { describe, expect, it } from 'vitest';
import { DeviceMessageReader } from './device-messages.ts';
import { scaleOf } from './scale.ts';

const NOW_MS = Date.UTC(2026, 0, 14, 18, 36, 53);
const tasmota = (time: string, counts = 1024) => `{"Time":"${time}","ANALOG":{"A0":${counts}}}`;

function device(rules: {
  topic?: string;
  value?: string;
  time?: string;
  frequency?: string;
  site?: any;
  where?: any;
  times?: any;
}) {
  const drops: string[] = [];
  const drop = (cause: string) => void drops.push(cause);
  const reader = new DeviceMessageReader({
    topic: 'tele/{port}/SENSOR',
    wires: [
      { port: 'a0', channel: 'A1' },
      { port: 'a1', channel: 'A2' },
    ],
    site: { frequencyHz: 433.92e6 },
    times: { timeZone: 'Europe/Berlin' },
    scale: scaleOf({ curve: { slopePerDb: -16, interceptDbm: 20 } }, { detector: {} }, drop),
    drop,
    ...rules,
  });
  const send = (text: string, retained = false) =>
    reader.read({ topic: reader.topics[0], payload: Buffer.from(text), retained }, NOW_MS);
  return { send, drops };
}

it('takes Tasmota’s counts through the curve, at the time of arrival', () => {
  const { send } = device({ value: 'ANALOG.A0' });
  expect(send(tasmota('1970-01-01T00:00:09'))).toEqual([{ port: 'a0', powerDbm: -44, timeMs: NOW_MS }]);
});

it('uses the device’s local time on request, unless its clock is unset or ahead', () => {
  const { send, drops } = device({ value: 'ANALOG.A0', time: 'Time' });
  const times = ['2026-01-14T19:36:51', '1970-01-01T00:00:09', '2027-01-14T19:36:51', 'soon'];
  expect(times.map((time) => send(tasmota(time))[0].timeMs - NOW_MS)).toEqual([-2000, 0, 1, 2]);
  expect(drops).toEqual(['clock-unset', 'clock-ahead', 'bad-time']);
});

it('counts neither a retained message nor a repeated one as new', () => {
  const { send, drops } = device({ value: 'ANALOG.A0' });
  const message = tasmota('2026-01-14T19:36:51');
  expect([send(message, true), send(message), send(message)].map(({ length }) => length)).toEqual([0, 1, 0]);
  expect(drops).toEqual(['retained', 'repeat']);
});

it('reads bare numbers, and a steady one each time', () => {
  const { send, drops } = device({});
  const powers = ['1024', '1024', '"1040"', 'nan', 'ON', '{"a":1}'].flatMap((text) => send(text));
  expect(powers.map(({ powerDbm }) => powerDbm)).toEqual([-44, -44, -45, null, null]);
  expect(drops).toEqual(['no-value', 'unreadable', 'unreadable']);
});

it('reads several ports from one message', () => {
  const { send } = device({ topic: 'tele/rack/SENSOR', value: 'ANALOG.{channel}' });
  expect(send('{"ANALOG":{"A1":1024,"A2":1040}}')).toMatchObject([{ powerDbm: -44 }, { port: 'a1', powerDbm: -45 }]);
});

it.each(['$.rf[1].level', 'rf.1.level', "rf[-1]['level']", '$..level', 'rf[1]["a.b"]'])(
  'follows the path %s',
  (value) => {
    expect(device({ value }).send('{"rf":[0,{"level":1024,"a.b":1024}]}')[0].powerDbm).toBe(-44);
  },
);

it('counts what holds no reading', () => {
  const { send, drops } = device({ value: 'constructor' });
  expect(['{"Wifi":1}', 'Online', ' '.repeat(70_000)].flatMap((text) => send(text))).toEqual([]);
  expect(drops).toEqual(['no-field', 'unreadable', 'too-long']);
});

it('reads a frequency, a list of them, or a list of values at the band', () => {
  const pairs = (readings) => readings.map(({ frequencyHz, powerDbm }) => [frequencyHz, powerDbm]);
  const named = device({ value: 'v', frequency: 'f' });
  expect(pairs(named.send('{"v":1024,"f":433.9}'))).toEqual([[433.9e6, -44]]);
  const both = [
    [433e6, -44],
    [434e6, -12],
  ];
  expect(pairs(named.send('{"v":[1024,512],"f":[433e6,434e6]}'))).toEqual(both);
  const band = device({ value: 'v', site: { frequencyHz: 433.5e6, band: { frequenciesHz: [433e6, 434e6] } } });
  expect(pairs(band.send('{"v":[1024,512]}'))).toEqual(both);
  expect([band.send('{"v":[1024]}'), band.drops]).toEqual([[], ['unreadable']]);
});

it('follows names with a hyphen, a space or only digits', () => {
  const { send } = device({ value: 'ADS1115-48.rf in.7' });
  expect(send('{"ADS1115-48":{"rf in":{"7":1024}}}')).toMatchObject([{ powerDbm: -44 }]);
});

it('reads a time of a stated format', () => {
  const { send } = device({ value: 'v', time: 't', times: { timeFormat: 'yyMMddHHmmss' } });
  expect(send('{"v":1024,"t":260114183650}')[0].timeMs).toBe(NOW_MS - 3000);
});

describe('an uplink that several gateways have heard', () => {
  const COUNTS = { A1: 1024, A2: 1040 };
  const uplink = (gateways: string[], devEui = 'd1') =>
    JSON.stringify({
      deviceInfo: { devEui },
      rxInfo: gateways.map((gatewayId) => ({
        gatewayId,
        rssi: COUNTS[gatewayId],
        at: `2026-01-14T18:36:5${gatewayId[1]}Z`,
      })),
    });
  const BY_KEY = { topic: 'up', value: "rxInfo[?@.gatewayId=='{channel}'].rssi" };
  const BOTH = [
    { port: 'a0', powerDbm: -44 },
    { port: 'a1', powerDbm: -45 },
  ];

  it("gives each port its own gateway's level and time, in any order", () => {
    const { send, drops } = device({ ...BY_KEY, time: "rxInfo[?@.gatewayId=='{channel}'].at" });
    const timed = BOTH.map((reading, at) => ({ ...reading, timeMs: NOW_MS - 2000 + 1000 * at }));
    expect([send(uplink(['A1', 'A2'])), send(uplink(['A2', 'A1']))]).toEqual([timed, timed]);
    expect([send(uplink(['A2'])), drops]).toEqual([[timed[1]], ['no-field']]);
  });

  it('is refused where a filter finds two items', () => {
    const { send, drops } = device(BY_KEY);
    expect([send(uplink(['A1', 'A1', 'A2'])), drops]).toMatchObject([[BOTH[1]], ['several-values']]);
  });

  it('is refused for good once a place in the list has meant two gateways', () => {
    const { send, drops } = device({ value: 'rxInfo[0].rssi' });
    const orders = [['A1', 'A2'], ['A1'], ['A2', 'A1'], ['A1', 'A2']];
    expect(orders.map((order) => send(uplink(order)).length)).toEqual([1, 1, 0, 0]);
    expect(drops).toEqual(['list-order', 'list-order']);
  });

  it('is read from the sender that where names', () => {
    const { send, drops } = device({ ...BY_KEY, where: { 'deviceInfo.devEui': ['D2'] } });
    expect(['d1', 'd2', 'd1', 'd2'].map((sender) => send(uplink(['A1', 'A2'], sender)))).toMatchObject([
      [],
      BOTH,
      [],
      BOTH,
    ]);
    expect(drops).toEqual(['other-sender', 'other-sender']);
  });

  it('is refused once two senders have taken turns, but not when one has replaced another', () => {
    const { send, drops } = device(BY_KEY);
    expect(['d1', 'd2', 'd2', 'd1', 'd1'].map((sender) => send(uplink(['A1', 'A2'], sender)).length)).toEqual([
      2, 2, 2, 0, 0,
    ]);
    expect(drops).toEqual(['mixed-senders', 'mixed-senders']);
  });
});

it('gives a message to the port whose channel it names', () => {
  const { send } = device({ value: 'v', topic: 'all', where: { node: ['{channel}'] } });
  expect(send('{"node":"A2","v":1024}')).toMatchObject([{ port: 'a1', powerDbm: -44 }]);
});
