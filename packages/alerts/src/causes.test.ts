import type { SiteEvent, TrackedFrame } from '@fringewatch/contracts';
import { describe, expect, it } from 'vitest';
import { frameOf, resultOf, START_MS, starSite } from '../../../test/support/made-up-results.ts';
import { describeEvent, foldEvents, noAlerts, stepAlerts } from './index.ts';

const site = starSite();
const usual = frameOf(site, 0);

/** Each step takes a frame that differs from the usual one, with its events, and gives the types of the open alerts. */
function story() {
  const state = noAlerts();
  let count = 0;
  return (frame: Partial<TrackedFrame>, ...events: (Pick<SiteEvent, 'type'> & Partial<SiteEvent>)[]) => {
    const raised = events.map((event) => ({ id: `e${count++}`, message: '', ...event }));
    stepAlerts(state, resultOf({ ...usual, ...frame }, ...raised), START_MS, site);
    return state.open.map(({ event }) => event.type);
  };
}

const faulty = (...ids: string[]): Pick<TrackedFrame, 'ports'> => ({
  ports: { ...usual.ports, states: usual.ports.ports.map((id) => (ids.includes(id) ? 'fault' : 'ok')) },
});

describe('an alert about the signal', () => {
  it('is one alert at a time as the signal falls and returns', () => {
    const step = story();
    expect(step({ signal: 'low' }, { type: 'signal-low' })).toEqual(['signal-low']);
    expect(step({ signal: 'lost' }, { type: 'signal-lost' })).toEqual(['signal-lost']);
    expect(step({ signal: 'lost' })).toEqual(['signal-lost']);
    expect(step({ signal: 'low' }, { type: 'signal-low' })).toEqual(['signal-low']);
    expect(step({}, { type: 'signal-restored' })).toEqual([]);
  });

  it('lasts as long as its cause where the rules ignore the other events', () => {
    const step = story();
    step({ signal: 'low' }, { type: 'signal-low' });
    expect(step({ signal: 'lost' })).toEqual(['signal-low']);
    expect(step({})).toEqual([]);
    step({ signal: 'lost' }, { type: 'signal-lost' });
    expect(step({})).toEqual([]);
  });
});

describe('an alert about many ports', () => {
  const ports = ['a1', 'a2', 'a3'];

  it('lasts until the last of them recovers, and takes in a relapse of one', () => {
    const step = story();
    step(faulty(...ports), { type: 'port-fault', port: 'a1', ports });
    expect(step(faulty('a2', 'a3'), { type: 'port-recovered', port: 'a1' })).toEqual(['port-fault']);
    expect(step(faulty(...ports), { type: 'port-fault', port: 'a1' })).toEqual(['port-fault']);
    expect(step(faulty('a3'))).toEqual(['port-fault']);
    expect(step({})).toEqual([]);
  });

  it('is not hidden by an earlier fault of the first of them', () => {
    const step = story();
    step(faulty('a1'), { type: 'port-fault', port: 'a1' });
    expect(step(faulty(...ports), { type: 'port-fault', port: 'a1', ports })).toHaveLength(2);
  });

  it('counts all its ports when it is folded with other faults', () => {
    const faults = [{ port: 'a1', ports }, { port: 'b1' }, { port: 'b2' }, { port: 'b3' }];
    const { events } = resultOf(
      usual,
      ...faults.map((fault) => ({ type: 'port-fault' as const, message: '', ...fault })),
    );
    expect(foldEvents(events.map(({ event }) => event))).toMatchObject([
      { ports: [...ports, 'b1', 'b2', 'b3'], message: expect.stringMatching(/^6 ports/) },
    ]);
  });
});

describe('an alert about a path', () => {
  const [withIt, without] = [{ tracks: [1, 2] }, { tracks: [1] }];

  it.each(['appeared', 'moved', 'level'] as const)('of type %s ends when its track has gone with no event', (type) => {
    const step = story();
    step(withIt, { type, track: 2 });
    expect(step(withIt)).toEqual([type]);
    expect(step(without)).toEqual([]);
  });

  it('that has vanished ends when its track is back with no event', () => {
    const step = story();
    step(without, { type: 'vanished', track: 2 });
    expect(step(without)).toEqual(['vanished']);
    expect(step(withIt)).toEqual([]);
  });

  it('leaves no alert behind when the event that ends it comes with the change of tracks', () => {
    const step = story();
    step(withIt, { type: 'appeared', track: 2 });
    expect(step(without, { type: 'vanished', track: 2 })).toEqual([]);
    step({ tracks: [] }, { type: 'vanished', track: 1 });
    expect(step(without, { type: 'appeared', track: 1 })).toEqual([]);
  });

  it('outlasts a lost signal, relearning, and frames that list no tracks', () => {
    const step = story();
    step(withIt, { type: 'appeared', track: 2 });
    for (const frame of [{ tracks: [], signal: 'lost' as const }, { tracks: [], learning: true as const }, {}])
      expect(step(frame)).toEqual(['appeared']);
  });
});

it('links an event to what to check, under the address of the page', () => {
  const [{ event }] = resultOf(usual, { type: 'signal-lost', message: '' }).events;
  expect(describeEvent(event, site, 'https://example.org/radio/')).toMatchObject({
    severity: 'critical',
    helpUrl: 'https://example.org/radio/help#signal-lost',
  });
});
