// The rules, on observations that are made up. The stories in test/stories put the solver in front of them.
import { defineSite, type Estimate, type ObservedFrame, type SiteFile } from '@fringewatch/contracts';
import { describe, expect, it } from 'vitest';
import { monitorStage } from './stage.ts';
import { Monitor } from './step.ts';

const PORTS = Array.from({ length: 8 }, (_, index) => `p${index}`);
const START_MS = Date.UTC(2026, 0, 1);
const USUAL_DBM = -60;

type Observed = Partial<Omit<ObservedFrame, 'estimate'>> & { estimate?: Partial<Estimate> };

function frameOf(seq: number, { estimate, ...more }: Observed): ObservedFrame {
  const levelsDbm = PORTS.map(() => USUAL_DBM);
  return {
    estimate: {
      ...{ schema: 1, site: 's', seq, time: new Date(START_MS + 1000 * seq).toISOString(), method: 'fit' },
      ...{ status: 'ok', reasons: [], directions: 'relative', reference: 0, components: [], alternatives: [] },
      ...{ residualDb: 0.1, receivedDbm: USUAL_DBM, ports: { used: PORTS.length, missing: [], rejected: [] } },
      ...estimate,
    },
    ...{ slots: [], tracks: [], changes: [], ports: PORTS, measuredDbm: levelsDbm, fittedDbm: levelsDbm },
    ...{ fit: 'fits', usualDbm: USUAL_DBM },
    ...more,
  };
}

function siteOf(alerts?: SiteFile['alerts']) {
  const ports = PORTS.map((id, index) => ({ id, x: index, y: index ** 2 / 8 }));
  return defineSite({ site: 's', wavelengthM: 1, ports, alerts });
}

/** The events of 200 frames, such as `signal-lost@22`. Frames 20 to 119 are `troubled`. */
function eventsOf(troubled: (seq: number) => Observed, alerts?: SiteFile['alerts']): string[] {
  const monitor = new Monitor(siteOf(alerts));
  const frames = Array.from({ length: 200 }, (_, seq) => frameOf(seq, seq >= 20 && seq < 120 ? troubled(seq) : {}));
  return monitor
    .step(monitor.start(), frames)
    .flatMap(({ events }, seq) => events.map(({ event }) => `${event.type}@${seq}`));
}

describe('the signal', () => {
  const lost: Observed = { isSignalLost: true, fit: 'open', estimate: { receivedDbm: -100 } };

  it('is one alert while it is lost, also if it flickers at the edge of the noise', () => {
    const flickering = (seq: number): Observed => (seq % 40 < 30 ? lost : { estimate: { receivedDbm: -95 } });
    expect(eventsOf(flickering)).toEqual(['signal-lost@22', 'signal-restored@122']);
  });

  it('raises nothing where it is intermittent', () => {
    expect(eventsOf(() => lost, { intermittent: true })).toEqual([]);
  });

  it('stays low although the usual level follows it down', () => {
    const sinking = (seq: number): Observed => ({
      estimate: { receivedDbm: USUAL_DBM - 8 },
      usualDbm: USUAL_DBM - Math.min(8, (seq - 20) / 3),
    });
    expect(eventsOf(sinking, { signalLowDb: 6 })).toEqual(['signal-low@29', 'signal-restored@122']);
  });

  it('is one alert while it hovers at its limit', () => {
    const hovering = (seq: number): Observed => ({ estimate: { receivedDbm: seq % 40 < 32 ? -81 : -79 } });
    expect(eventsOf(hovering)).toEqual(['signal-low@29', 'signal-restored@122']);
  });

  it('may fade deeply for a moment', () => {
    expect(eventsOf((seq) => (seq % 20 < 8 ? { estimate: { receivedDbm: -90 } } : {}))).toEqual([]);
  });
});

describe('the fit', () => {
  it('is reported for a misfit', () => {
    expect(eventsOf(() => ({ fit: 'poor' }))).toEqual(['poor-fit@28', 'fit-recovered@122']);
  });

  it.each(['fits', 'open'] as const)('is not reported for doubt while it is `%s`', (fit) => {
    expect(eventsOf(() => ({ fit, estimate: { status: 'doubtful' } }))).toEqual([]);
  });
});

describe('ports that give no reading', () => {
  const without = (missing: string[]): Observed => ({ estimate: { ports: { used: 4, missing, rejected: [] } } });

  it('are a fault each while they are few', () => {
    const events = eventsOf(() => without(['p1', 'p2']));
    expect(events).toEqual(['port-fault@22', 'port-fault@22', 'port-recovered@122', 'port-recovered@122']);
  });

  it('are one fault when many fail together, which ends with the last of them', () => {
    const events = eventsOf((seq) => without(seq < 60 ? ['p1', 'p2', 'p3', 'p4'] : ['p3']));
    expect(events).toEqual(['port-fault@22', 'port-recovered@122']);
  });

  it('raise nothing for lost packets while the readings in between cannot be judged', () => {
    const inNull = (seq: number): Observed =>
      seq === 20
        ? { estimate: { ports: { used: 7, missing: [], rejected: ['p1'] } } }
        : seq % 4 === 0
          ? without(['p1'])
          : { unjudged: ['p1'] };
    expect(eventsOf(inNull)).toEqual([]);
  });

  it('are not joined by ports that have only lost a packet', () => {
    const lossy = (seq: number) => PORTS.slice(2).filter((_, at) => (seq + at) % 3 === 0);
    const events = eventsOf((seq) => without([...(seq >= 40 && seq < 60 ? ['p1'] : []), ...lossy(seq)]));
    expect(events).toEqual(['port-fault@43', 'port-recovered@62']);
  });

  it('stay one fault when they come back with wrong readings', () => {
    const wrong: Observed = {
      estimate: { ports: { used: 7, missing: [], rejected: ['p1'] } },
      measuredDbm: PORTS.map(() => USUAL_DBM - 9),
    };
    const events = eventsOf((seq) => (seq === 20 ? without(['p2']) : seq < 60 ? without(['p1']) : wrong));
    expect(events.map((event) => event.split('@')[0])).toEqual(['port-fault', 'port-recovered']);
  });

  it('recover, without being judged, from a fault that format 2 stored', () => {
    const stage = monitorStage(siteOf());
    const troubled = [{ port: 'p1', latch: { raised: true, badShare: 1, longestLull: 0 } }];
    let state = stage.restore({ ...stage.restore(undefined), ports: { troubled, longestBlip: 0 } });
    const types = Array.from({ length: 10 }, (_, seq) => {
      const stepped = stage.step(state, frameOf(seq, { unjudged: ['p1'] }));
      state = stepped.state;
      return stepped.outputs.flatMap(({ events }) => events.map(({ event }) => event.type));
    });
    expect(types.flat()).toEqual(['port-recovered']);
  });

  it('raise nothing where the rules ignore them', () => {
    expect(eventsOf(() => without(['p1']), { ignore: { ports: ['p1'] } })).toEqual([]);
  });
});
