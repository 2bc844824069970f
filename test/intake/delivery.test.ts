// Acquisition and windowing in one process, with the frames read straight from the log.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startAcquisition } from '@fringewatch/acquisition';
import { defineSite, type Frame, type Site, type SiteFile } from '@fringewatch/contracts';
import { seededRandom } from '@fringewatch/field';
import { readReadings } from '@fringewatch/formats';
import type { RuntimeSettings } from '@fringewatch/runtime';
import { startWindowing } from '@fringewatch/windowing';
import { framesOf } from '@fringewatch/windowing/offline';
import { expect, test, vi } from 'vitest';
import { PATIENTLY, stoppedAtEnd, testFolder, testRuntime } from '../support/runtime.ts';
import { STAR_PATHS, STAR_PORTS, starCsv, starFile, START_MS, starSweeps } from '../support/star.ts';

function siteReading(id: string, csv: string, more: Partial<SiteFile> = {}) {
  const path = join(testFolder(), 'readings.csv');
  writeFileSync(path, csv);
  return { path, site: defineSite(starFile(id, { sources: [{ kind: 'file', path }], ...more })) };
}

async function offlineFrames({ site, path }: { site: Site; path: string }) {
  const frames = [];
  for await (const batch of framesOf(site, readReadings(path, site))) frames.push(...batch);
  return frames;
}

/** Ten seconds from port to port, beginning in mid-scan. */
const slowScan = (sweeps: number, timeOf: (seconds: number) => number | undefined) =>
  [
    `${timeOf(0) === undefined ? '' : 'time,'}port,power_dbm`,
    ...starSweeps(sweeps)
      .flatMap((powers) => powers.map((powerDbm, index) => [STAR_PORTS[index], powerDbm]))
      .map((cells, index) => [timeOf(10 * index) ?? [], cells].flat().join())
      .slice(30),
    '',
  ].join('\n');

async function started(sites: Site[], settings: Partial<RuntimeSettings> = {}) {
  const runtime = await testRuntime('windowing', [], { sites, ...settings });
  const { context } = runtime;
  stoppedAtEnd(startWindowing(context));
  await runtime.start();
  const taken = new Map<string, Frame[]>();
  return {
    ...runtime,
    acquire: async () => stoppedAtEnd(await startAcquisition(runtime.contextFor('acquisition'), { framesOf })),
    /** Takes frames out of the log, as the solver would, until there have been `count`. */
    frames: async (site: string, count: number) => {
      const frames = taken.get(site) ?? [];
      taken.set(site, frames);
      const take = async () => {
        const entries = await context.log.read(`${site}/frames`, frames.length, 1000);
        await context.log.trim(`${site}/frames`, frames.push(...entries.map(({ json }) => JSON.parse(json))));
        return frames.length;
      };
      await expect.poll(take, PATIENTLY).toBeGreaterThanOrEqual(count);
      return frames;
    },
  };
}

test('over a link that loses and repeats messages, a file gives the frames that it gives offline', async () => {
  const recordings = [
    siteReading('wide', starCsv(starSweeps(12)), { sweep: { combine: 3 } }),
    siteReading(
      'slow',
      slowScan(6, (seconds) => START_MS + 1000 * seconds),
    ),
  ];
  const { context, acquire, frames, drops } = await started(recordings.map(({ site }) => site));
  const random = seededRandom(3);
  const publish = context.mqtt.publish.bind(context.mqtt);
  let losses = 0;
  vi.spyOn(context.mqtt, 'publish').mockImplementation(async (topic, text) => {
    const luck = random.uniform();
    if (!text.includes('"readings":[]') && luck < 0.3 && losses++ < 4) return;
    await publish(topic, text);
    if (luck > 0.5) await publish(topic, text);
  });
  await acquire();
  for (const recording of recordings) {
    // The source numbers the sweeps that it sends.
    let sweep = 0;
    const expected = (await offlineFrames(recording)).map((frame) => ({
      ...frame,
      stamps: frame.stamps!.map((stamp) => ({ ...stamp, sweep: sweep++ })),
    }));
    expect(await frames(recording.site.id, expected.length)).toEqual(expected);
  }
  expect(losses).toBeGreaterThan(0);
  expect(await drops('batch-repeat')).toBeGreaterThan(0);
});

test.each([
  ['no times', () => undefined, undefined],
  ['seconds since it began', (seconds: number) => seconds, { timeUnit: 's' as const }],
])('a file with %s keeps its sweeps, and gets the present time', async (_, timeOf, rules) => {
  const recording = siteReading('lab', slowScan(4, timeOf), { recording: rules });
  const beforeMs = Date.now();
  const { acquire, frames } = await started([recording.site]);
  await acquire();
  const live = await frames('lab', 4);
  expect(live.map(({ sweeps }) => sweeps)).toEqual((await offlineFrames(recording)).map(({ sweeps }) => sweeps));
  expect(live[0].timeMs).toBeGreaterThanOrEqual(beforeMs);
});

test("a backlog that overruns its site's quota loses nothing, and holds up no other site", async () => {
  const sweeps = starSweeps(80);
  const flood = siteReading('flood', starCsv(sweeps));
  const quiet = defineSite(
    starFile('quiet', { sources: [{ kind: 'simulator', paths: STAR_PATHS, intervalSeconds: 0.05 }] }),
  );
  const { context, acquire, frames, drops } = await started([flood.site, quiet], { siteLimitMb: 0.1 });
  const outage = vi.spyOn(context.mqtt, 'connectedForMs').mockReturnValue(0);
  await acquire();
  await expect
    .poll(() => context.openStore('spool').size('flood/spool'), PATIENTLY)
    .toMatchObject({ lastId: sweeps.length });
  outage.mockRestore();
  await expect.poll(() => drops('log-full'), PATIENTLY).toBeGreaterThan(0);
  await frames('quiet', (await context.log.size('quiet/frames')).lastId + 5);
  expect((await context.log.size('flood/readings')).bytes).toBeLessThan(2 ** 17);
  expect((await frames('flood', sweeps.length)).map((frame) => frame.sweeps[0].powersDbm)).toEqual(sweeps);
});

test('the simulator goes on with its scene after a restart, faults and phases included', async () => {
  const faults = [{ port: 'a1', fromSeconds: 0.095 }];
  const source = { kind: 'simulator' as const, paths: STAR_PATHS, intervalSeconds: 0.01, phaseNoiseDeg: 1, faults };
  const site = defineSite(starFile('sim', { sources: [source] }));
  async function sweepsOf(restarting: boolean) {
    const { acquire, frames } = await started([site]);
    const first = await acquire();
    if (restarting) {
      await frames('sim', 3);
      await first.stop();
      await acquire();
    }
    return (await frames('sim', 20)).slice(0, 20).map(({ sweeps }) => sweeps[0]);
  }
  const sweeps = await sweepsOf(true);
  expect(sweeps).toEqual(await sweepsOf(false));
  expect(sweeps.findIndex(({ powersDbm }) => powersDbm[STAR_PORTS.indexOf('a1')] === null)).toBe(10);
  expect(sweeps[0].phasesDeg).toHaveLength(STAR_PORTS.length);
});
