import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SiteFile } from '@fringewatch/contracts';
import { describe, expect, it } from 'vitest';
import { startProduct } from './support/product.ts';
import { testFolder } from './support/runtime.ts';
import { STAR_PATHS, starCsv, starSweeps, START_MS, writeStar } from './support/star.ts';

const GUEST = { azimuthDeg: 200, elevationDeg: 40, powerDbm: -68, phaseDeg: 0, fromSeconds: 25, untilSeconds: 35 };
const recording = starCsv(starSweeps(45, [...STAR_PATHS, GUEST]));

function replay(
  flags: string[],
  { readings = recording, keys = {} }: { readings?: string; keys?: Partial<SiteFile> } = {},
) {
  const folder = testFolder();
  writeFileSync(join(folder, 'readings.csv'), readings);
  return startProduct(['replay', writeStar(folder, 'mesa', keys), join(folder, 'readings.csv'), ...flags]).exited;
}

const recordsOf = (text: string) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

describe('replay', () => {
  it('prints the same events as JSON, as CSV and in a table', async () => {
    const [json, csv, table] = await Promise.all([
      replay(['--format', 'json']),
      replay(['--format', 'csv']),
      replay([]),
    ]);
    const events = recordsOf(json.stdout);
    const there = { azimuthDeg: expect.closeTo(200, -0.5), relativeDb: expect.closeTo(-8, 0) };
    expect(events).toMatchObject([
      { type: 'appeared', time: new Date(START_MS + 27_000).toISOString(), before: null, after: there },
      { type: 'vanished', time: new Date(START_MS + 37_000).toISOString(), before: there, after: null },
    ]);
    expect([json.code, json.stderr]).toEqual([0, '']);

    const [header, ...rows] = csv.stdout.trimEnd().split('\n');
    const columns = header.split(',');
    expect([columns[0], columns[3], columns[14], columns[18]]).toEqual(['time', 'id', 'after_du', 'message']);
    expect(rows.map((row) => [...[0, 3, 14].map((column) => row.split(',')[column]), row.split('"')[1]])).toEqual(
      events.map(({ time, id, after, message }) => [time, id, String(after?.du ?? ''), message]),
    );
    expect(rows.map((row) => row.split('",')[1].split(',').slice(0, 2).map(Number))).toEqual(
      events.map(({ fade }) => [fade.beforeDb, fade.afterDb]),
    );
    expect(columns.slice(19, 21)).toEqual(['before_fade_depth_db', 'after_fade_depth_db']);
    expect(
      table.stdout
        .trimEnd()
        .split('\n')
        .map((line) => line.split(/ {2,}/)),
    ).toEqual([
      ['time', 'event', 'track', 'message'],
      ...events.map(({ time, type, track, message }) => [time, type, String(track), message]),
    ]);
    expect(table.stderr).toContain('Events: 2. Frames: 45.');
  });

  it("follows the site's rules, and counts frames where a file has no times", async () => {
    const readings = recording.replace(/^[^,]*,/gm, '');
    const { stdout } = await replay([], {
      readings,
      keys: { alerts: { confirmSweeps: 5, ignore: { types: ['vanished'] } } },
    });
    expect(stdout).toMatch(/^time.*\nframe 29 +appeared .*\n$/);
  });

  it('says when a recording was too short to learn from', async () => {
    const { code, stdout, stderr } = await replay(['--format', 'json'], { readings: starCsv(starSweeps(5)) });
    expect([code, stdout]).toEqual([0, '']);
    expect(stderr).toContain('still being learnt');
  });

  it('refuses a bad rule by its name', async () => {
    const { code, stderr } = await replay([], { keys: { alerts: { confirmSweeps: 0 } } });
    expect(code).toBe(2);
    expect(stderr).toContain('alerts.confirmSweeps');
  });
});
