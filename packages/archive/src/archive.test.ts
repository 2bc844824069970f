import { mkdtempSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { layoutOf } from '@fringewatch/contracts/history';
import { seededRandom, shuffled } from '@fringewatch/field';
import { expect, it, onTestFinished, vi } from 'vitest';
import { doubted, frameOf, resultOf, START_MS, starSite } from '../../../test/support/made-up-results.ts';
import { ALL_TIME, Archive, DEFAULT_RETENTION, type NewFrame } from './index.ts';

vi.mock('node:fs', { spy: true });

const site = starSite();
const DAY_MS = 86_400_000;

function opened() {
  const folder = mkdtempSync(join(tmpdir(), 'fringewatch-archive-'));
  const archive = new Archive(folder, 'write');
  onTestFinished(() => {
    archive.close();
    rmSync(folder, { recursive: true });
  });
  archive.addLayout(layoutOf(site));
  const add = (frames: NewFrame[], nowMs = START_MS) =>
    archive.transact(() => archive.addFrames('mesa', frames, nowMs));
  const seqs = (range = ALL_TIME) => [...archive.frames('mesa', range)].map(({ frame }) => frame.estimate.seq);
  return { archive, folder, add, seqs };
}

function newFrame(seq: number, timeMs = START_MS + 1000 * seq): NewFrame {
  const frame = frameOf(site, seq, undefined, timeMs);
  const powersDbm = frame.ports.measuredDbm.map((powerDbm) => Number(powerDbm!.toFixed(2)));
  return { timeMs, frame, layout: 1, readings: { ports: frame.ports.ports, sweeps: [{ powersDbm }] } };
}
const range = (from: number, to: number) => Array.from({ length: to - from }, (_, index) => from + index);

it('holds the same, in order of time, however the frames were batched, ordered or repeated', () => {
  const frames = range(0, 600).map((seq) => newFrame(seq));
  const [whole, pieces] = [opened(), opened()];
  whole.add(frames);
  const batches = range(0, 120).map((batch) => frames.slice(5 * batch, 5 * batch + 8));
  for (const batch of shuffled(batches, seededRandom(1))) pieces.add(batch);
  expect(pieces.seqs()).toEqual(range(0, 600));
  expect([...pieces.archive.frames('mesa', ALL_TIME)]).toEqual([...whole.archive.frames('mesa', ALL_TIME)]);
  expect(
    [...pieces.archive.readings('mesa', ALL_TIME)].map(({ readings }) => readings.map(({ powerDbm }) => powerDbm)),
  ).toEqual(frames.map(({ readings }) => readings!.sweeps[0].powersDbm));
  expect(pieces.seqs([START_MS + 255_000, START_MS + 258_000])).toEqual([255, 256, 257]);
  expect(pieces.archive.framesBefore('mesa', START_MS + 400_000, 300).map(({ frame }) => frame.estimate.seq)).toEqual(
    range(100, 400),
  );
});

it('loses nothing to a slow reader while blocks are sealed, or to a wild time', () => {
  const { add, folder } = opened();
  add([newFrame(999, START_MS + 400 * DAY_MS)]);
  for (const seq of range(0, 200)) add([newFrame(seq)]);
  const reader = new Archive(folder, 'read');
  const seen = [];
  for (const { frame } of reader.frames('mesa', ALL_TIME)) {
    if (seen.push(frame.estimate.seq) === 20) for (const seq of range(200, 300)) add([newFrame(seq)]);
  }
  reader.close();
  expect(seen).toEqual([...range(0, 300), 999]);
});

it('keeps phases, delays, frequencies, sweep numbers, and fields that it does not know', () => {
  const { archive, add } = opened();
  const made = newFrame(0);
  Object.assign(made.frame.estimate, { novel: { lengthM: 12.5, words: ['a'] } });
  const sweeps = [{ powersDbm: [-1, -2, null, -4.1234], phasesDeg: [10, null, null, 40], delaysMs: [30, 0, null, 10] }];
  add([
    {
      ...made,
      readings: { ports: ['p', 'q'], frequenciesHz: [9.8e6, 1e7], sweeps, stamps: [{ timeMs: START_MS, sweep: 7 }] },
    },
  ]);
  const at = (ms: number) => ({ time: new Date(START_MS + ms).toISOString(), sweep: 7 });
  expect([...archive.readings('mesa', ALL_TIME)][0].readings).toEqual([
    { ...at(0), port: 'q', powerDbm: -2, frequencyHz: 9.8e6 },
    { ...at(0), port: 'p', powerDbm: null, frequencyHz: 1e7 },
    { ...at(10), port: 'q', powerDbm: -4.1234, phaseDeg: 40, frequencyHz: 1e7 },
    { ...at(30), port: 'p', powerDbm: -1, phaseDeg: 10, frequencyHz: 9.8e6 },
  ]);
  expect(archive.readingColumns('mesa', ALL_TIME)).toEqual(['phaseDeg', 'frequencyHz', 'sweep']);
  expect([...archive.frames('mesa', ALL_TIME)][0].frame.estimate).toMatchObject({
    novel: { lengthM: 12.5, words: ['a'] },
  });
});

it('shows each step’s last sound frame, with the share of the others', () => {
  const { archive, add } = opened();
  for (const made of range(0, 30).map((seq) => newFrame(seq)))
    add([made.frame.estimate.seq < 12 ? made : { ...made, frame: doubted(made.frame) }]);
  const steps = archive.samples.within('mesa', 15_000, ALL_TIME).map(([at, unsure]) => [at - START_MS, unsure]);
  expect(steps).toEqual([
    [11_000, 0.2],
    [29_000, 1],
  ]);
});

it('lets the oldest go first, by age and then by size, and keeps the events', () => {
  const { archive, add, seqs } = opened();
  for (const day of range(0, 40))
    add(
      range(100 * day, 100 * day + 100).map((seq) => newFrame(seq)),
      START_MS + day * DAY_MS,
    );
  archive.events.add('mesa', resultOf(frameOf(site, 0), { type: 'changed', message: '' }).events[0].event, START_MS);
  const nowMs = START_MS + 40 * DAY_MS;
  while (archive.prune({ days: 30 }, nowMs));
  expect(seqs()).toEqual(range(1000, 4000));
  let counted = 0;
  for (let losses; (losses = archive.prune({ days: 30, limitMb: 0.5 }, nowMs));) counted += losses.at(0)?.count ?? 0;
  expect(counted).toBe(3000 - seqs().length);
  expect(archive.usedBytes).toBeLessThanOrEqual(2 ** 19);
  expect(archive.usedBytes).toBeGreaterThan(2 ** 18);
  expect(seqs()).toEqual(range(seqs()[0], 4000));
  expect(archive.events.last('mesa', 9, ALL_TIME)).toHaveLength(1);
});

it('keeps the whole of a long month until the end of the next', () => {
  const { archive, add, seqs } = opened();
  add([newFrame(0)], Date.UTC(2026, 6, 1));
  while (archive.prune(DEFAULT_RETENTION, Date.UTC(2026, 7, 31, 23)));
  expect(seqs()).toEqual([0]);
});

it.each([365, -365])('ages rows by running time, also when it is opened with the clock %d days out', (days) => {
  const { archive, folder } = opened();
  archive.clock.saveIfDue();
  const [wall, steady] = [vi.spyOn(Date, 'now'), vi.spyOn(performance, 'now')];
  onTestFinished(() => [wall, steady].forEach((clock) => clock.mockRestore()));
  const beforeMs = archive.clock.nowMs;
  wall.mockReturnValue(Date.now() + days * DAY_MS);
  const again = new Archive(folder, 'write');
  steady.mockReturnValue(performance.now() + 3 * DAY_MS);
  for (const { clock } of [archive, again]) expect((clock.nowMs - beforeMs) / DAY_MS).toBeCloseTo(3, 1);
  again.close();
});

it('deletes nothing when the disk fills, and only stops growing when that lasts', () => {
  const { archive, add, seqs, folder } = opened();
  onTestFinished(() => void vi.mocked(statfsSync).mockReset());
  const addAt = (from: number, days: number, pruned = archive) => {
    for (const block of range(0, 5))
      add(
        range(from + 100 * block, from + 100 * block + 100).map((seq) => newFrame(seq)),
        START_MS + days * DAY_MS,
      );
    while (pruned.prune(DEFAULT_RETENTION, START_MS + days * DAY_MS));
  };
  addAt(0, 0);
  vi.mocked(statfsSync).mockReturnValue({ bavail: 0, bsize: 4096, blocks: 1e6 } as never);
  const restarted = new Archive(folder, 'write');
  addAt(500, 0.5, restarted);
  restarted.close();
  for (const days of [1, 2, 3]) while (archive.prune(DEFAULT_RETENTION, START_MS + days * DAY_MS));
  expect(seqs()).toEqual(range(0, 1000));
  addAt(1000, 3.5);
  expect(seqs()).toEqual(range(seqs()[0], 1500));
  expect(seqs().length).toBeGreaterThanOrEqual(800);
  expect(seqs().length).toBeLessThanOrEqual(1100);
});

it('refuses a folder without an archive, and leaves a file that is none', () => {
  const folder = mkdtempSync(join(tmpdir(), 'fringewatch-archive-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  expect(() => new Archive(folder, 'read')).toThrow('There is no archive in');
  writeFileSync(join(folder, 'archive.db'), 'time,port,power_dbm\n'.repeat(20));
  expect(() => new Archive(folder, 'write')).toThrow(/archive.db can't be opened/);
});
