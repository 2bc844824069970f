// `init` and `check`, as a user runs them.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LAYOUTS } from '@fringewatch/estimation/design';
import { loadSite } from '@fringewatch/formats';
import { afterAll, describe, expect, it } from 'vitest';
import { startProduct } from './support/product.ts';

const folder = mkdtempSync(join(tmpdir(), 'fringewatch-design-'));
afterAll(() => rmSync(folder, { recursive: true }));

const at = (name: string) => join(folder, name);
const run = (line: string) =>
  startProduct(line.split(' ').map((word) => (/\.(yaml|csv|json)$/.test(word) ? at(word) : word))).exited;
async function outputOf(line: string) {
  const { code, stdout, stderr } = await run(line);
  expect(code, stderr).toBe(0);
  return stdout;
}
const recordsOf = async (line: string) =>
  (await outputOf(`${line} --format json`))
    .trim()
    .split('\n')
    .map((record) => JSON.parse(record));
const checked = async (line: string) => (await recordsOf(`check ${line} --alert-scenes 0`))[0];

describe('init', () => {
  it.each(LAYOUTS)('writes a %s that works with every commented setting switched on', async (layout) => {
    const anchor = layout === 'mast' ? '' : ' --anchor 40,12';
    await outputOf(`init ${layout}.yaml --frequency 2.4GHz --ports 25 --room 1 --layout ${layout}${anchor}`);
    const plain = await loadSite(at(`${layout}.yaml`));
    expect(plain).toMatchObject({ id: layout, frequencyHz: 2.4e9, ports: { length: 25 }, sources: [] });
    expect(plain.anchor?.kind).toBe(layout === 'mast' ? 'ground' : 'strongest');

    writeFileSync(at('offsets.csv'), `port,offset_db\n${plain.ports.map(({ id }) => `${id},0.5\n`).join('')}`);
    writeFileSync(at('full.yaml'), readFileSync(at(`${layout}.yaml`), 'utf8').replace(/^#(?! \S)/gm, ''));
    expect(await loadSite(at('full.yaml'))).toMatchObject({
      sources: [{ kind: 'simulator' }],
      webhooks: [{ format: 'json' }],
      sweep: { periodSeconds: 1 },
      offsetsDb: plain.ports.map(() => 0.5),
    });
  });

  it('makes up no anchor, and writes the same file every time', async () => {
    await outputOf('init 007.yaml --frequency 14.1MHz --ports 12');
    expect(await loadSite(at('007.yaml'))).toMatchObject({ id: '007', frequencyHz: 14.1e6 });
    expect((await loadSite(at('007.yaml'))).anchor).toBeUndefined();
    expect(await outputOf('init - --name 007 --frequency 14100kHz --ports 12')).toBe(
      readFileSync(at('007.yaml'), 'utf8'),
    );
  });

  it('leads to an alert when its simulated path appears', async () => {
    const text = await outputOf('init - --frequency 10MHz --anchor 40,12');
    writeFileSync(at('live.yaml'), text.replace(/^#(?=sources:| {2}- kind| {4})/gm, ''));
    writeFileSync(at('live.csv'), await outputOf('simulate live.yaml --sweeps 160'));
    const events = await recordsOf('replay live.yaml live.csv');
    expect(events).toMatchObject([{ type: 'appeared', after: { azimuthDeg: expect.closeTo(160, 0) } }]);
  });

  it('replaces a file only when forced', async () => {
    writeFileSync(at('mine.yaml'), 'precious');
    const line = 'init mine.yaml --frequency 1GHz --layout ring';
    expect(await run(line)).toMatchObject({ code: 2, stderr: expect.stringContaining('--force') });
    expect(readFileSync(at('mine.yaml'), 'utf8')).toBe('precious');
    await outputOf(`${line} --force`);
    expect((await loadSite(at('mine.yaml'))).ports).toHaveLength(24);
  });

  it.each([
    ['- --frequency 14.1', /--frequency.*with its unit/],
    ['- --frequency 10MHz --room 5', /--room.*half a wavelength is 15 m/],
    ['- --frequency 10MHz --anchor 40', /--anchor.*such as 40,12/],
    ['- --frequency 10MHz --layout mast --anchor 40,12', /--anchor.*ground/],
    ['nowhere/site.yaml --frequency 10MHz --layout grid', /site\.yaml: .*folder/],
  ])('refuses %s', async (flags, message) => {
    expect(await run(`init ${flags}`)).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
  });
});

describe('check', () => {
  const ANCHOR = 'anchor: { kind: strongest, azimuthDeg: 40, elevationDeg: 12 }';
  const crossOf = (name: string, step: number, count: number, ...more: string[]) => {
    const lines = [`[${step}, 0]`, `[0, ${step}]`].map(
      (along, line) => `  - { id: ${'ab'[line]}, from: ${along}, step: ${along}, count: ${count} }`,
    );
    writeFileSync(at(name), ['site: test', 'wavelengthM: 1', 'lines:', ...lines, ...more].join('\n'));
  };

  it('reports all errors at once, each with its line', async () => {
    crossOf('bad.yaml', 0.25, 9, ANCHOR.replace('12', '120'), 'sweep: { combin: 5 }', 'calibration: lost.csv');
    const { code, stdout, stderr } = await run('check bad.yaml');
    expect([code, stdout]).toEqual([2, '']);
    for (const problem of [/6.*elevationDeg/, /7.*combin.*combine/, /lost\.csv/]) expect(stderr).toMatch(problem);
  });

  it('describes a good site, and has only calibration to advise', async () => {
    await outputOf('init good.yaml --frequency 10MHz --ports 97 --layout star --anchor 40,12');
    const text = await outputOf('check good.yaml --frames 20 --alert-scenes 0');
    expect(text).toMatch(/^Array +97 ports in 3 lines on a plane, spanning 240 m \(8 wavelengths\)$/m);
    expect(text).toMatch(/^Resolution +a beamwidth of 0\.14 /m);
    expect(text).toMatch(/^Aliases +none/m);
    expect(text).toMatch(/^Solved +(9\d|100) % of frames/m);
    expect(text).toMatch(/^Precision +0\.\d+ dB in level.*° in azimuth/m);
    expect(text).toMatch(/^Bearings +absolute in (9\d|100) %/m);
    expect(text.match(/^- .*/gm)).toEqual([expect.stringContaining('No calibration')]);
  });

  it('says what a small site without an anchor lacks', async () => {
    crossOf('small.yaml', 0.25, 6);
    const { outcome, advice } = await checked('small.yaml --frames 12');
    expect([outcome.solved < 0.5, outcome.placed]).toEqual([true, 0]);
    for (const tip of [/23 ports\. This array has 12/, /narrow/, /anchor/]) expect(advice.join('\n')).toMatch(tip);
  });

  it('blames aliases for open bearings', async () => {
    crossOf('wide.yaml', 1, 16, ANCHOR);
    const { aliasCosines, outcome, advice } = await checked('wide.yaml --frames 12 --paths 2');
    expect([aliasCosines, outcome.placed]).toEqual([expect.closeTo(1, 6), 0]);
    expect(advice.join('\n')).toMatch(/Aliases leave many bearings open/);
  });

  it("takes the scan's time from a switch, and says when it is too slow", async () => {
    const source = "sources: [{ kind: scpi, meter: { address: 'meter.example:5025' }, settleMs: 50, order: listed }]";
    crossOf('slow.yaml', 0.25, 20, ANCHOR, source, 'sweep: { periodSeconds: 1 }');
    const { trial, stillHz, advice } = await checked('slow.yaml --frames 4 --paths 2 --doppler-hz 0.3');
    expect([trial.scan, stillHz]).toEqual([{ seconds: 2, order: 'listed' }, 0.015]);
    for (const tip of [
      /Scan in 0\.1 s, or set model\.maxDopplerHz to 0\.3/,
      /Shuffle/,
      /longer than sweep\.periodSeconds/,
    ]) {
      expect(advice.join('\n')).toMatch(tip);
    }
  });
});

describe('depth and bands', () => {
  it('takes a band from init through check and simulate to a reflector', async () => {
    await outputOf('init band.yaml --frequency 6GHz --ports 12 --anchor 75,1 --range 4km --bandwidth 30MHz');
    const { band, outcome } = await checked('band.yaml --frames 10');
    expect(band).toMatchObject({
      frequencies: 16,
      resolutionM: expect.closeTo(10, 1),
    });
    // Even steps would repeat every 150 m.
    expect(band.repeatM ?? Infinity).toBeGreaterThan(1000);
    expect(outcome.error.excessPathM).toBeLessThan(1);
    writeFileSync(
      at('band.csv'),
      await outputOf('simulate band.yaml --wave 75,1,-50 --wave 165,20,-56,excess=30 --snr-db 50'),
    );
    const [header, ...rows] = (await outputOf('solve band.yaml band.csv --format csv'))
      .trim()
      .split('\n')
      .map((row) => row.split(','));
    const column = (name: string) => rows.map((row) => row[header.indexOf(name)]);
    expect(column('assumed')).toEqual(['azimuth_deg elevation_deg', '']);
    expect(Number(column('excess_path_m')[1])).toBeCloseTo(30, 1);
    // Square to a long link, a reflector lies as far off as its path is longer.
    expect(Number(column('reflector_north_m')[1])).toBeCloseTo(-27.3, 0);
    expect(await outputOf('solve band.yaml band.csv')).toMatch(
      /elevation assumed[^]*Reflector of 2[^]*Deepest fade: 6\.0/,
    );
    expect(await run('simulate band.yaml --wide')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('has a band'),
    });
  });

  it('says what depth buys, and which sector a panel needs', async () => {
    await outputOf('init tower.yaml --frequency 900MHz --ports 64 --layout solid');
    const tower = await checked('tower.yaml --frames 3 --reading-noise-db 0.1 --snr-db 45');
    expect(tower.depth.fixesBearings).toBe(true);
    expect(tower.advice).toContainEqual(expect.stringContaining('opposite side'));

    const { ports } = await loadSite(at('tower.yaml'));
    const upright = ports.map(({ id, x, y }) => ({ id, x, y: 0, z: y }));
    const anchor = { kind: 'strongest', azimuthDeg: 170, elevationDeg: 2 };
    writeFileSync(at('panel.json'), JSON.stringify({ site: 'panel', frequencyHz: 9e8, ports: upright, anchor }));
    expect((await checked('panel.json --frames 10')).advice).toContainEqual(
      expect.stringContaining('azimuthDeg: [90, 270]'),
    );
  });
});

describe('an imperfect site', () => {
  it('is predicted to fail frame by frame, and to be learnt', async () => {
    await outputOf('init raw.yaml --frequency 14.1MHz --ports 16 --anchor 40,12');
    const { outcome, learnt } = await checked(
      'raw.yaml --paths 2 --frames 8 --scenes 2 --gain-error-db 3 --doppler-spread-hz 0.2',
    );
    expect(outcome.solved).toBeLessThan(0.7);
    expect(learnt).toMatchObject({ scenes: 2, fading: 'wandering', events: 0 });
    expect(learnt.solved).toBeGreaterThan(0.9);
  });

  it('is simulated alike from flags and from a simulator source', async () => {
    const site = { site: 'made', frequencyHz: 1e7, ports: [0, 9, 20, 41].map((x) => ({ id: `p${x}`, x, y: 0 })) };
    const path = { azimuthDeg: 40, elevationDeg: 12, powerDbm: -60, fading: 'rician', riceFactorDb: 3 };
    const source = { kind: 'simulator', paths: [path], gainErrorDb: 1, couplingDb: -20, scatterDb: -15 };
    writeFileSync(at('made.json'), JSON.stringify({ ...site, sources: [source] }));
    const flags =
      'simulate made.json --sweeps 3 --snr-db 40 --reading-noise-db 0.1 --wave 40,12,-60,fading=rician,rice=3';
    const fromSource = await outputOf('simulate made.json --sweeps 3');
    expect(await outputOf(`${flags} --gain-error-db 1 --coupling-db -20 --scatter-db -15`)).toBe(fromSource);
    expect(await outputOf(flags)).not.toBe(fromSource);
  });
});

describe('a fixed link', () => {
  it('is advised a band, and needs few ports with one', async () => {
    expect((await run('init link.yaml --frequency 6GHz --ports 8')).stderr).toContain('read several frequencies');
    expect((await checked('link.yaml --frames 2')).advice).toContainEqual(expect.stringContaining('init --bandwidth'));
    expect(await run('init - --frequency 6GHz --ports 4')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('at least 8 frequencies'),
    });
    await outputOf('init few.yaml --frequency 6GHz --ports 4 --bandwidth 30MHz --frequencies 8');
    expect(await loadSite(at('few.yaml'))).toMatchObject({
      ports: { length: 4 },
      band: { frequenciesHz: { length: 8 } },
    });
  });

  it('is told its weakest alert, the delay, and what a quiet time shows of false alerts', async () => {
    await outputOf('init buyer.yaml --frequency 2.4GHz --ports 16 --anchor 40,3');
    const [{ alerts }] = await recordsOf('check buyer.yaml --paths 2 --frames 2 --alert-scenes 1');
    expect(alerts).toMatchObject({
      scenes: 1,
      conditions: { fading: 'wandering', patternErrorDb: 1, gainErrorDb: 1 },
      quietSeconds: 400,
    });
    expect(alerts.weakestDb).toBeLessThanOrEqual(-6);
    expect(alerts.delaySeconds).toBeGreaterThanOrEqual(3);
    expect(alerts.mostFalseAlertsPerMonth ?? alerts.falseAlertsPerMonth).toBeGreaterThan(0);
  });
});

it('commissions an array from a recording, and exits with 0 whatever it finds', async () => {
  await outputOf('init new.yaml --frequency 2.4GHz --ports 16 --anchor 40,12');
  const waves = '--wave 40,12,-60 --wave 130,10,-66,doppler=0.037 --wave 280,15,-69,doppler=-0.023';
  const readings = await outputOf(`simulate new.yaml ${waves} --sweeps 100 --snr-db 40 --gain-error-db 1 --wide`);
  writeFileSync(at('right.csv'), readings);
  writeFileSync(
    at('wrong.csv'),
    readings.replace(/\bp(2|7)\b/g, (id) => (id === 'p2' ? 'p7' : 'p2')),
  );
  expect(await outputOf('check new.yaml right.csv')).toMatch(/The array is ready\.\n$/);
  expect(await outputOf('check new.yaml wrong.csv')).toMatch(
    /not ready[^]*1\. Ports p2 and p7 read each other's antennas/,
  );
  expect(await recordsOf('check new.yaml wrong.csv')).toMatchObject([
    { ready: false, findings: [{ kind: 'swapped', ports: ['p2', 'p7'] }] },
  ]);
  expect(await run('check new.yaml right.csv --paths 3')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--paths'),
  });
});
