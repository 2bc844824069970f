import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { folder, saved } from '../testing.ts';
import { loadSite } from './load-site.ts';
import { load, refusalOf, YAML } from './testing.ts';

const JSON_TEXT = JSON.stringify(parse(YAML), null, 2);

describe('a site file', () => {
  it('gives a site with its defaults and the ports of its lines', async () => {
    const site = await load(YAML);
    expect(site).toMatchObject({
      id: 'mesa',
      folder,
      wavelengthM: 29.9792458,
      lines: [{ id: 'b', ports: [2, 3, 4] }],
      anchor: { kind: 'strongest', azimuthDeg: 40.5, elevationDeg: 12, sigmaAzimuthDeg: 0 },
      model: { floor: true, trendDegree: 0 },
      sweep: { periodSeconds: 0.5, combine: 1 },
      offsetsDb: [0, 0, 0, 0, 0],
    });
    expect(site.ports.at(-1)).toEqual({ id: 'b2', x: 0, y: -105, z: 0 });
  });

  it.each(
    Object.entries({
      JSON: JSON_TEXT,
      'JSON with tabs, comments and a last comma': `// mesa\n${JSON_TEXT.replaceAll('  ', '\t').replace(/\n}$/, ', /* end */\n}')}`,
      'JSON with numbers as text and spaces around names': JSON_TEXT.replace('40.5', '"40.5"').replace(
        'mesa',
        ' mesa ',
      ),
      'Windows line ends and a byte-order mark': `\uFEFF${YAML.replaceAll('\n', '\r\n')}`,
      'UTF-16': Buffer.from(`\uFEFF${YAML}`, 'utf16le'),
      'Windows-1252': Buffer.from(`# Süd, 40°\n${YAML}`, 'latin1'),
      gzip: gzipSync(YAML),
      'a code fence and document marks': `\`\`\`yaml\n---\n${YAML}...\n\`\`\`\n`,
      'no-break spaces': YAML.replaceAll(' ', '\u00a0'),
      'curled quotes and minus signs': YAML.replace('mesa', '“mesa”').replace('-119', '\u2212119'),
      'other letter case': YAML.replace('frequencyHz', 'FrequencyHZ').replace('strongest', 'Strongest'),
      'yes for true': YAML.replace('true', 'Yes'),
      'a decimal comma': YAML.replace('40.5', '40,5'),
      'grouped digits': YAML.replace('10000000', '10,000,000'),
      'an exponent': YAML.replace('10000000', '10e6'),
      units: YAML.replace('10000000', '10 MHz')
        .replace('40.5', '40.5°')
        .replace('7.5', '750 cm')
        .replace(' 0.5', ' 500ms'),
      'aliases and merges': YAML.replace('{ id: a0', '&a { id: a0').replace('x: -20, y: 0', '<<: *a, x: -20'),
      'an empty key': `${YAML}alerts:\n`,
    }),
  )('may be written with %s', async (_, content) => {
    expect(await load(content)).toEqual(await load(YAML));
  });

  it('keeps names as written where YAML would see a number or a truth', async () => {
    const { ports } = await load(YAML.replace('a0', '007').replace('a1', 'no'));
    expect(ports.slice(0, 2).map(({ id }) => id)).toEqual(['007', 'no']);
  });

  it('reads the files that it names from its own folder', async () => {
    saved('roof/tables/ports.csv', 'port,x_m,y_m\np,0,0\nq,1,0\n');
    saved('roof/offsets.csv', 'port,offset_db\nq,-1.5\n');
    const text = 'site: roof\nwavelengthM: 1\nports: tables\\ports.csv\ncalibration: offsets.csv\n';
    expect(await loadSite(saved('roof/site.yaml', text))).toMatchObject({
      ports: [{ id: 'p' }, { id: 'q', x: 1 }],
      offsetsDb: [0, -1.5],
    });
  });
});

describe('a faulty site file', () => {
  it('has all its faults listed at once, by line, with the nearest known word', async () => {
    const text = `${YAML}calibration: lost.csv\ntimezon: UTC\nsite: again\n`
      .replace('id: a1', 'id: a0')
      .replace('strongest', 'strongst')
      .replace('floor: true', 'floor: maybe')
      .replace('periodSeconds', 'period');
    expect((await refusalOf(text)).split('\n  ')).toEqual([
      '7 problems in site.yaml',
      'site.yaml:5: ports[1].id: there is already a port "a0"',
      'site.yaml:12: anchor.kind: expected one of strongest, lowest, hops, horizon, ground, not "strongst"; did you mean "strongest"?',
      'site.yaml:16: model.floor: expected true or false, not "maybe"',
      'site.yaml:18: sweep.period: unknown key; did you mean "periodSeconds"?',
      'site.yaml:19: calibration: lost.csv: no such file',
      'site.yaml:20: timezon: unknown key; did you mean "timeZone"?',
      'site.yaml:21: site: given twice, first on line 1',
    ]);
  });

  it('names the line of a fault in its ports file too', async () => {
    saved('bad.csv', 'port,x_m,y_m\np,0,0\nq,one,0\n');
    expect(await refusalOf('site: s\nwavelengthM: 1\nports: bad.csv\n')).toBe(
      'site.yaml:3: ports: bad.csv:3: x_m is "one", which is no length',
    );
  });

  it.each([
    ['', /^site.yaml: the file is empty/],
    ['time,port,power_dbm\n0,a0,-60\n', /^site.yaml:1: this is no site file/],
    [YAML.replace('  kind', '\tkind'), /^site.yaml:12: this line is indented with a tab; use spaces$/],
    [YAML.replace('[0, -120]', '[0, -120'), /^site.yaml:9: .*check the indentation, quotes and brackets/],
    [`${YAML}---\n${YAML}`, /^site.yaml:20: a second document starts here/],
    [YAML.replace('-119.9', '-119,9'), /^site.yaml:4: .*write numbers with a decimal point/],
    [YAML.replace('7.5', '7,5'), /site.yaml:9: lines\[0\].step: .*decimal point/],
    [YAML.replace('10000000', '10,125 MHz'), /^site.yaml:2: frequencyHz: "10,125" may be 10125 or 10.125/],
    [YAML.replace('10000000', '10 m'), /^site.yaml:2: frequencyHz: expected a number, not "10 m"/],
    [YAML.replace('10000000', '10'), /spans .* wavelengths.*the frequency in hertz/],
    [`${YAML}sources:\n  - path: {port}.log\n`, /^site.yaml:20: put the value that holds \{port\} in quotes$/],
    [`${YAML}timeZone: Berlin\n`, /^site.yaml:19: timeZone: expected a zone such as/],
    [YAML.replace('40.5', '*up'), /^site.yaml:13: nothing above is marked &up/],
  ])('is refused with the place and the cause (%#)', async (text, message) => {
    expect(await refusalOf(text)).toMatch(message);
  });

  const levels = [...Array(9).keys()].map((at) => `l${at + 1}: &l${at + 1} [${Array(9).fill(`*l${at}`).join()}]`);
  it.each([
    ['deep brackets', `site: ${'['.repeat(100_000)}`, /nested more than 16 deep/],
    ['deep lists', `site:\n${'- '.repeat(100_000)}`, /nested more than 16 deep/],
    ['an alias of itself', 'site: &a [*a]', /nested more than 16 deep/],
    ['aliases of aliases', ['l0: &l0 x', ...levels].join('\n'), /hold more than 200000 values/],
    ['size', '# filler\n'.repeat(200_000), /at most 1 MiB/],
  ])('is refused past the limit on %s', async (_, text, message) => {
    expect(await refusalOf(text)).toMatch(message);
  });
});

it('refuses a path into JSON that is none, with its line', async () => {
  const source = `sources:\n  - kind: mqtt\n    topic: 'up/{port}'\n    value: 'rxInfo[?@.id=].rssi'\n`;
  expect(await refusalOf(YAML + source)).toMatch(/^site.yaml:22: .*value: .* is no JSONPath/);
});
