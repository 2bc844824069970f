// An alert lasts as long as its cause, whatever is learnt or edited meanwhile.
import type { SiteFile } from '@fringewatch/contracts';
import { seededRandom, type Wave } from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { type Conditions, direct, framesOf, path } from './support/frames.ts';
import { DIRECT, siteOf } from './support/sites.ts';
import { deferred, type Life, live } from './support/stages.ts';

const USUAL = [direct(), path(110, 20, -6)];
const GUEST = path(290, 50, -9);

/** Each life has its own site file, and lasts until the given sweep. */
async function livesOf(
  edits: [until: number, keys?: Partial<SiteFile>][],
  pathsAt: (seq: number) => Wave[],
  tamper?: Conditions['tamper'],
): Promise<Life[]> {
  const noise = { snrDb: 40, readingNoiseDb: 0.2 };
  const frames = deferred(framesOf(siteOf('small'), edits.at(-1)![0], pathsAt, { tamper, noise }));
  const lives: Life[] = [];
  for (const [index, [until, keys]] of edits.entries())
    lives.push(await live(siteOf('small', keys), frames.slice(edits[index - 1]?.[0], until), lives.at(-1)?.saved));
  return lives;
}

/** These ports read only their receivers' noise. */
function dead(ports: number[], from: number, until: number): Conditions['tamper'] {
  const random = seededRandom(2);
  return (readings, seq) => {
    if (seq >= from && seq < until) for (const port of ports) readings[port] = -100 + random.normal();
  };
}

const typesOf = ({ events }: Life) => events.map(({ type }) => type);

it('a port that is dead from the first sweep is a fault, and mending it ends that', async () => {
  const [broken, mended] = await livesOf([[80], [120]], () => USUAL, dead([7], 0, 80));
  expect([broken.events, broken.open]).toMatchObject([[{ type: 'port-fault', port: 'p7' }], ['port-fault']]);
  expect(broken.estimates[79]).toMatchObject({ status: 'ok', components: { length: 2 } });
  expect([mended.events, mended.open]).toMatchObject([[{ type: 'port-recovered', port: 'p7' }], []]);
});

describe('many ports that fail together', () => {
  const ports = [3, 4, 5, 6, 7, 8];
  const missing: Conditions['tamper'] = (readings, seq) => void (seq >= 40 && seq < 70 && readings.fill(null, 3, 9));

  it.each([
    ['give no reading', missing],
    ['read only noise', dead(ports, 40, 70)],
  ])('and %s are one alert', async (_, tamper) => {
    const [broken, mended] = await livesOf([[70], [100]], () => USUAL, tamper);
    const ids = ports.map((port) => `p${port}`);
    expect([broken.events, broken.open]).toMatchObject([[{ type: 'port-fault', ports: ids }], ['port-fault']]);
    expect([mended.events, mended.open]).toMatchObject([[{ type: 'port-recovered', ports: ids }], []]);
  });
});

describe('learning the site again', () => {
  const relearnt = { calibration: { p0: 0.1 } };
  const lossy: Conditions['tamper'] = (readings, seq) => void (seq >= 40 && seq < 130 && (readings[7]! -= 8));

  it.each([
    ['is dead', dead([7], 40, 130)],
    ['has lost 8 dB', lossy],
  ])('does not close the fault of a port that %s', async (_, tamper) => {
    const lives = await livesOf([[60], [130, relearnt], [170, relearnt]], () => USUAL, tamper);
    expect(lives.map(typesOf)).toEqual([['port-fault'], [], ['port-recovered']]);
    expect(lives.map(({ open }) => open)).toEqual([['port-fault'], ['port-fault'], []]);
    expect(lives[1].results.filter(({ frame }) => frame!.ports.states[7] !== 'fault')).toHaveLength(0);
  });

  it('does not close the alert of a path that is still there', async () => {
    const lives = await livesOf([[50], [100, relearnt]], (seq) => [...USUAL, ...(seq < 35 ? [] : [GUEST])]);
    expect(lives.map(typesOf)).toEqual([['appeared'], []]);
    expect(lives[1].open).toEqual(['appeared']);
  });
});

describe('the alert of a new path ends when the path goes', () => {
  const pathsAt = (seq: number) => [...USUAL, ...(seq >= 35 && seq < 90 ? [GUEST] : [])];

  it('where the rules ignore `vanished`', async () => {
    const keys: Partial<SiteFile> = { alerts: { ignore: { types: ['vanished'] } } };
    const lives = await livesOf(
      [
        [90, keys],
        [110, keys],
      ],
      pathsAt,
    );
    expect(lives.map(typesOf)).toEqual([['appeared'], []]);
    expect(lives.map(({ open }) => open)).toEqual([['appeared'], []]);
  });

  it('after the anchor was edited', async () => {
    const anchor = { kind: 'strongest', ...DIRECT, azimuthDeg: 42 } as const;
    const [before, after] = await livesOf([[50], [110, { anchor }]], pathsAt);
    expect(before.open).toEqual(['appeared']);
    expect(after.open.filter((type) => type !== 'vanished')).toEqual([]);
  });
});
