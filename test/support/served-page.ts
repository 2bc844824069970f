// The web role and its archive alone, fed made-up results.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { keepArchive } from '@fringewatch/archive/keeper';
import type { Result, Site, TrackedFrame } from '@fringewatch/contracts';
import type { Wave } from '@fringewatch/field';
import { createRuntime, streamOf } from '@fringewatch/runtime';
import { startWeb } from '@fringewatch/web';
import { Report } from '@fringewatch/web/report';
import type { BrowserContextOptions } from 'playwright-core';
import { onTestFinished, vi } from 'vitest';
import { frameOf, resultOf } from './made-up-results.ts';
import { testFolder } from './runtime.ts';
import { visit } from './visit.ts';

// The service runs from its source here, so its bundles come from the test build.
vi.mock('../../services/web/src/assets.ts', async (original) => ({
  ...(await original<object>()),
  readAsset: (name: string) =>
    Promise.resolve(readFileSync(`${process.env.FRINGEWATCH_TEST_BUILD}/page/${name}`, 'utf8')),
  workerUrl: () => pathToFileURL(`${process.env.FRINGEWATCH_TEST_BUILD}/archive-worker.js`).href,
}));

/** A test that imported `Report` before this file would find no bundles. */
export const createReport = (path: string, site: Site, recording: string) => Report.create(path, site, { recording });

export async function serve(sites: Site[], dataDir = testFolder(), port = 0, usersFile?: string) {
  const runtime = await createRuntime({ sites, dataDir, logLevel: 'silent', http: { host: '127.0.0.1', port } });
  const context = runtime.contextFor('web');
  const keeper = await keepArchive(context, dataDir);
  const service = await startWeb(context, { keeper, dataDir, usersFile, pageUrl: Promise.resolve('http://page/') });
  const url = `${await runtime.start()}/`;
  let stopped: Promise<void> | undefined;
  const stop = () => (stopped ??= Promise.all([service.stop(), keeper.stop()]).then(() => runtime.close()));
  onTestFinished(stop);
  async function feed(...results: Result[]) {
    for (const result of results) {
      await context.log.append(streamOf(result.site, 'results'), [JSON.stringify(result)]);
    }
  }
  return { url, dataDir, context, feed, stop };
}

export const now = (site: Site, waves?: Wave[], seq = 0) => frameOf(site, seq, waves, Date.now());
export const lasting = (...[frame, ...events]: Parameters<typeof resultOf>) => ({
  ...resultOf(frame, ...events),
  silentAfterSeconds: 3600,
});
export async function showing(site: Site, frame: TrackedFrame, options?: BrowserContextOptions) {
  const server = await serve([site]);
  await server.feed(lasting(frame));
  const page = await visit(server.url, options);
  await page.locator('.mark').first().waitFor();
  return { ...server, page };
}

export async function writeReport(site: Site, results: Iterable<Result>, recording = 'made-up.csv'): Promise<string> {
  const path = join(testFolder(), 'report.html');
  const report = await createReport(path, site, recording);
  for (const result of results) report.add(result);
  await report.write();
  return pathToFileURL(path).href;
}
