// `solve` and `simulate` as a user runs them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { until } from './support/product.ts';
import { makeWorkplace, shell } from './support/shell.ts';

const folder = makeWorkplace();
afterAll(() => rmSync(folder, { recursive: true }));

const [SITE, READINGS] = ['examples/star/site.yaml', 'examples/star/readings.csv'];
const WAVES = '--wave 40,12,-60 --wave 90,35,-66,phase=70 --snr-db 40';
const run = (script) => shell(folder, script);
const recordsIn = (text) => text.trimEnd().split('\n').map(JSON.parse);

describe('solve', () => {
  it('prints a table, in which a wave from due east is at 90°', async () => {
    const { code, stdout, stderr } = await run(
      `fringewatch simulate ${SITE} ${WAVES} --sweeps 2 | fringewatch solve ${SITE} -`,
    );
    expect([code, stderr]).toEqual([0, '2 frames: 2 ok, 0 doubtful, 0 unsolved.\n']);
    expect(stdout).toMatch(/^Frame 0 {2}2026-01-01T00:00:00.000Z {2}ok: 2 components, 96 ports/);
    expect(stdout).toMatch(/\n {2}2 .* 90\.0 ±0\.\d +35\.0 ±0\.\d /);
  });

  it("gives the same estimates for a scan's rows in any order and spelling, from a file or a pipe", async () => {
    const solve = `fringewatch solve ${SITE} --format json`;
    const { stdout, stderr } = await run(`
      fringewatch simulate ${SITE} ${WAVES} --sweeps 3 --dwell-ms 5 | cut -d, -f1-3 > scan.csv
      ${solve} scan.csv
      (head -1 scan.csv; tail -n +2 scan.csv | sort -t, -k2,2) | tr ,. ';,' | gzip | ${solve} -`);
    const estimates = recordsIn(stdout);
    expect(estimates.map(({ ports }) => ports.used)).toEqual(Array(6).fill(96));
    expect(estimates.slice(3)).toEqual(estimates.slice(0, 3));
    expect(stderr).toBe('');
  });

  it('takes an unsolved frame for a result, and sums up what it skipped', async () => {
    writeFileSync(join(folder, 'thin.csv'), 'port,power_dbm\na0,-60\na1,nan\nz1,-60\n');
    const { code, stdout, stderr } = await run(`fringewatch solve ${SITE} thin.csv --format json`);
    expect([code, recordsIn(stdout)]).toMatchObject([0, [{ status: 'unsolved', time: null }]]);
    expect(stderr.split('\n')).toEqual([
      'Skipped 1 reading with no value (line 3: "nan" at port a1).',
      'Skipped 1 reading of unknown ports (line 4: the site has no port "z1").',
      '',
    ]);
  });

  it('reads back ports whose names it has kept from running in a spreadsheet', async () => {
    const lines = [{ id: '=a,"', from: [0, 0], step: [0.25, 0], count: 24 }];
    writeFileSync(join(folder, 'odd.json'), JSON.stringify({ site: 'odd', wavelengthM: 1, lines }));
    const { stdout } = await run(
      `fringewatch simulate odd.json ${WAVES} --wide | tee odd.csv | fringewatch solve odd.json - --format json`,
    );
    expect(readFileSync(join(folder, 'odd.csv'), 'utf8')).toMatch(/^time,"'=a,""0",/);
    expect(recordsIn(stdout)).toMatchObject([{ ports: { used: 24 } }]);
  });

  it('solves the rows of a pipe that stays open as they come', async () => {
    const [header, ...rows] = readFileSync(READINGS, 'utf8').split('\n');
    const child = spawn(process.execPath, ['dist/cli.js', 'solve', SITE, '-', '--format', 'json'], { cwd: folder });
    let stdout = '';
    child.stdout.on('data', (text) => (stdout += text));
    try {
      for (const [seq, text] of [`${header}\n${rows[0]}\n`, `${rows[1]}\n`].entries()) {
        child.stdin.write(text);
        await until(() => stdout.includes(`"seq":${seq}`), `estimate ${seq}`);
      }
    } finally {
      child.stdin.end();
    }
    expect(await once(child, 'close')).toEqual([0, null]);
  });

  it('ends quietly when its reader leaves', async () => {
    const { code, stdout, stderr } = await run(`
      fringewatch simulate ${SITE} ${WAVES} --sweeps 400 --wide > many.csv
      fringewatch solve ${SITE} many.csv | head -1`);
    expect([code, stdout.slice(0, 7), stderr]).toEqual([0, 'Frame 0', '']);
  });
});

describe('bad usage or input', () => {
  it.each([
    ['slove', /unknown command 'slove'\n\(Did you mean solve\?\)/],
    [`solve ${SITE}`, /missing required argument 'readings'/],
    [`solve ${SITE} ${READINGS} --workers 1.5`, /--workers.*Give a whole number from 1 to 256/],
    [`solve ${SITE} lost.csv`, /^error: lost.csv: no such file\n$/],
    [`solve ${READINGS} ${SITE}`, /^error: examples\/star\/readings.csv:1: this is no site file/],
    [`solve ${SITE} - < /dev/null`, /^error: standard input: the file is empty/],
    [`solve ${SITE} ${READINGS} --method beam`, /^error: .*phase.*fit/],
    [`simulate ${SITE} --wave 40,12,-60,dopler=1`, /--wave.*did you mean "doppler"/],
    [`simulate ${SITE} --wave 40,12,-60,fading=deep`, /--wave.*one of still, wandering, rayleigh, rician/],
    [`simulate ${SITE} --wave 40,12,-60,rice=3`, /--wave.*a Rice factor needs rician fading/],
    [`simulate ${SITE} ${WAVES} --coupling-db 20`, /--coupling-db.*from -100 to -3/],
    [`simulate ${SITE} ${WAVES} --start 03/04/2026`, /^error: --start: .*day or the month/],
  ])('%s exits with 2 and says why', async (words, message) => {
    const { code, stdout, stderr } = await run(`fringewatch ${words}`);
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at /);
  });

  it.runIf(process.platform === 'linux')('is told apart from a full disk, which exits with 1', async () => {
    const { code, stderr } = await run(`fringewatch solve ${SITE} ${READINGS} > /dev/full`);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^error: .*no space left.*\n$/)]);
  });
});
