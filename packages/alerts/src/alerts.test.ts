import { describe, expect, it } from 'vitest';
import { frameOf, START_MS, starSite } from '../../../test/support/made-up-results.ts';
import { dueForRelease, foldEvents, noAlerts, restoreAlerts, stepAlerts, weeklySilencesAt } from './index.ts';

const path = (relativeDb: number, du = 0.3) => ({ relativeDb, du, dv: 0.1, azimuthDeg: null, elevationDeg: null });
const iso = (seconds: number) => new Date(START_MS + 1000 * seconds).toISOString();

function story(site = starSite()) {
  let state = noAlerts();
  let count = 0;
  function step(result: object, seconds: number) {
    const events = stepAlerts(state, { site: site.id, events: [], ...result }, START_MS + 1000 * seconds, site);
    state = JSON.parse(JSON.stringify(state));
    return events;
  }
  return {
    step,
    state: () => state,
    due: (seconds: number) => dueForRelease(state, START_MS + 1000 * seconds, site),
    open: () => state.open.map(({ event }) => event.type),
    raise: (type: string, more = {}, seconds = 0) =>
      step(
        { events: [{ event: { id: `e${count++}`, type, time: iso(seconds), before: null, after: null, ...more } }] },
        seconds,
      )[0],
    act: (command: object, seconds = 0) =>
      step({ action: { id: 'a', by: 'night', time: iso(seconds), ...command } }, seconds),
  };
}

describe('an alert', () => {
  it('stays open while a new path stands, whatever the path does, and ends when it goes', () => {
    const { raise, open, step, state } = story();
    raise('appeared', { track: 2, after: path(-9) });
    raise('level', { track: 2, before: path(-9), after: path(-5) });
    step({ frame: frameOf(starSite(), 1) }, 30 * 86_400);
    expect(open()).toEqual(['appeared']);
    expect(state().open[0].latest?.type).toBe('level');
    raise('vanished', { track: 2, before: path(-5) });
    expect(open()).toEqual([]);
  });

  it('makes a new normal when accepted, so that the path’s going is news', () => {
    const { raise, open, act } = story();
    const { id } = raise('appeared', { track: 2, after: path(-9) });
    act({ kind: 'accept', alert: id });
    expect(open()).toEqual([]);
    raise('vanished', { track: 2, before: path(-9) });
    raise('appeared', { track: 6, after: path(-9, -0.4) });
    expect(open()).toEqual(['vanished', 'appeared']);
    raise('appeared', { track: 7, after: path(-9, 0.31) });
    expect(open()).toEqual(['appeared']);
  });

  it('ends when a level or a direction is back where it began, and not before', () => {
    const { raise, open } = story();
    raise('level', { track: 2, before: path(-5), after: path(-13) });
    raise('moved', { track: 2, before: path(-13), after: path(-13, 0.4) });
    raise('level', { track: 2, before: path(-13), after: path(-9) });
    expect(open()).toEqual(['level', 'moved']);
    raise('level', { track: 2, before: path(-9), after: path(-5.5) });
    expect(open()).toEqual(['moved']);
    raise('vanished', { track: 2, before: path(-5.5, 0.4) });
    expect(open()).toEqual(['vanished']);
  });

  it('about a small move near the horizon is not ended by a further one', () => {
    const site = starSite();
    const { raise, open } = story({ ...site, alerts: { ...site.alerts, movedDeg: 2 } });
    raise('moved', { track: 2, before: path(-9, 0.3), after: path(-9, 0.307) });
    raise('moved', { track: 2, before: path(-9, 0.307), after: path(-9, 0.325) });
    expect(open()).toEqual(['moved']);
    raise('moved', { track: 2, before: path(-9, 0.325), after: path(-9, 0.301) });
    expect(open()).toEqual([]);
  });

  it('about a change with no named cause outlasts sound frames and paths’ events, until it is accepted', () => {
    const { raise, step, act, open } = story();
    const { id } = raise('changed');
    raise('changed');
    raise('appeared', { track: 2, after: path(-6) });
    raise('vanished', { track: 2, before: path(-6) });
    step({ frame: frameOf(starSite(), 1) }, 1);
    expect(open()).toEqual(['changed']);
    act({ kind: 'accept', alert: id });
    expect(open()).toEqual([]);
  });

  it('ends with its own port’s recovery, also where that event is ignored', () => {
    const { raise, state, step } = story();
    for (const port of ['a1', 'a2', 'a3']) raise('port-fault', { port });
    raise('port-recovered', { port: 'a1' });
    const frame = frameOf(starSite(), 1);
    frame.ports.states[3] = 'fault';
    step({ frame }, 1);
    expect(state().open.map(({ event }) => event.port)).toEqual(['a3']);
  });

  it('has the severity that the site gives its type, and says who acknowledged it', () => {
    const { raise, act, state } = story(starSite('mesa', { alerts: { severity: { changed: 'critical' } } }));
    const { id, severity } = raise('changed');
    act({ kind: 'acknowledge', alert: id }, 5);
    expect([severity, raise('resumed').severity]).toEqual(['critical', 'info']);
    expect(state().open).toMatchObject([{ acknowledged: { by: 'night', time: iso(5) } }]);
  });
});

describe('a silence', () => {
  it('holds back its own types and ports, from its start until it ends or is ended', () => {
    const { raise, act } = story();
    act({ kind: 'silence', silence: { id: 's', from: iso(10), until: iso(100), ports: ['a1'] } });
    const held = (port: string | undefined, seconds: number, more = {}) =>
      raise(port ? 'port-fault' : 'changed', { port, ...more }, seconds).silenced ?? false;
    expect([held('a1', 9), held('a1', 10), held('a2', 11), held(undefined, 12)]).toEqual([false, true, false, false]);
    act({ kind: 'end-silence', silence: 's' }, 50);
    expect([held('a1', 51), held('a1', 500, { time: iso(20) })]).toEqual([false, true]);
  });

  const during = (scope = {}) => ({ kind: 'silence', silence: { id: 's', from: iso(10), until: iso(100), ...scope } });

  it('of a fault also holds back its recovery, which is sent later only if the fault was sent', () => {
    const { raise, act, due } = story();
    raise('port-fault', { port: 'a1' });
    act(during({ types: ['port-fault'] }));
    raise('port-fault', { port: 'a2' }, 20);
    const recoveries = ['a1', 'a2'].map((port) => raise('port-recovered', { port }, 30));
    expect(recoveries.map(({ silenced }) => silenced)).toEqual([true, true]);
    expect([due(99), due(100)]).toMatchObject([[], [{ type: 'port-recovered', port: 'a1' }]]);
    act({ kind: 'release', events: due(100) }, 100);
    expect(due(101)).toEqual([]);
  });

  it('ends with the last news of each alert that was sent before it, unless the cause is back', () => {
    const { raise, act, due } = story();
    raise('appeared', { track: 2, after: path(-9) });
    raise('port-fault', { port: 'a1' });
    act(during());
    raise('moved', { track: 2, after: path(-9, 0.4) }, 20);
    raise('moved', { track: 2, after: path(-9, 0.5) }, 30);
    raise('port-recovered', { port: 'a1' }, 40);
    expect(due(100)).toMatchObject([{ type: 'moved', after: { du: 0.5 } }, { type: 'port-recovered' }]);
    raise('port-fault', { port: 'a1' }, 100);
    expect(due(100)).toMatchObject([{ type: 'moved' }]);
  });

  it('releases an alert as it now stands, and then whatever overtook the release', () => {
    const { raise, act, due } = story();
    act(during());
    raise('appeared', { track: 2, after: path(-9), message: 'New at 40°' }, 20);
    raise('moved', { track: 2, after: path(-9, 0.5), message: 'Moved to 70°' }, 30);
    const events = due(100);
    expect(events).toMatchObject([
      { type: 'appeared', after: { du: 0.5 }, message: 'New at 40°. Since then: Moved to 70°' },
    ]);
    expect(raise('vanished', { track: 2, before: path(-9, 0.5) }, 100).silenced).toBe(true);
    act({ kind: 'release', events }, 100);
    expect(due(100)).toMatchObject([{ type: 'vanished' }]);
  });

  it('repeats weekly by the site’s wall clock, over midnight, the week’s end and summer time', () => {
    const site = starSite('mesa', {
      timeZone: 'Europe/Berlin',
      silences: [{ days: ['sun'], from: '22:00', until: '2:00' }],
    });
    const holds = (time: string) => weeklySilencesAt(site, Date.parse(time)).length === 1;
    expect(
      ['01-04T20:59', '01-04T21:00', '01-05T00:59', '01-05T01:00', '01-05T21:00', '07-05T20:00'].map((time) =>
        holds(`2026-${time}Z`),
      ),
    ).toEqual([false, true, true, false, false, true]);
  });
});

it('merges the least pressing alerts into one that is sent, when too many are open', () => {
  const { raise, state, due } = story();
  raise('poor-fit');
  for (let port = 0; port < 1002; port++) raise('port-fault', { port: `p${port}` });
  const { open, merged } = state();
  expect([open.length, merged, open[0].event.type, open[1].event.port]).toEqual([1000, 4, 'poor-fit', 'p4']);
  expect(due(0)).toMatchObject([{ severity: 'critical', message: expect.stringContaining('More than 1000 alerts') }]);
});

it('goes on from a state of version 1', () => {
  const alert = { event: { id: 'a', type: 'changed', message: 'Changed' }, openedMs: 0, held: true };
  const state = restoreAlerts({ open: [alert], closed: [], accepted: [], silences: [] });
  expect(dueForRelease(state, START_MS, starSite())).toMatchObject([{ id: 'a' }]);
});

it('tells of many ports in one message', () => {
  const faults: any[] = Array.from({ length: 12 }, (_, port) => ({ type: 'port-fault', time: null, port: `p${port}` }));
  expect(foldEvents([...faults, { type: 'poor-fit', message: 'A poor fit' }]).map(({ message }) => message)).toEqual([
    '12 ports give no reading or a wrong one: p0, p1, p2, p3, p4, p5, p6, p7, p8, p9 and 2 more',
    'A poor fit',
  ]);
  expect(foldEvents(faults.slice(0, 3))).toEqual(faults.slice(0, 3));
});
