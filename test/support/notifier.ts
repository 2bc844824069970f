// The notifier inside the test, on a real log and broker.
import { defineSite, type EventType, type Result, type SiteEvent, type SiteFile } from '@fringewatch/contracts';
import { startNotifier } from '@fringewatch/notifier';
import { streamOf } from '@fringewatch/runtime';
import { expect, vi } from 'vitest';
import { PATIENTLY, stoppedAtEnd, testFolder, testRuntime } from './runtime.ts';
import { starFile } from './star.ts';
import type { Post } from './webhook.ts';

export const eventOf = (id: string, type: EventType = 'appeared', more: Partial<SiteEvent> = {}): SiteEvent => ({
  schema: 1,
  id,
  site: 'mesa',
  time: '2026-01-01T00:00:00.000Z',
  type,
  before: null,
  after: null,
  message: `Event ${id}`,
  ...more,
});
export const described = (event: SiteEvent, severity = 'warning') => ({
  ...event,
  severity,
  url: `http://page/#mesa?event=${event.id}`,
  helpUrl: `http://page/help#${event.type}`,
});
export const idsOf = (posts: Post[]) => posts.map(({ body }) => body.id);
export const eventually = (find: () => unknown) => expect.poll(find, PATIENTLY);

export async function startTestNotifier(keys: Partial<SiteFile>, dataDir = testFolder()) {
  const sites = [defineSite(starFile('mesa', keys))];
  const runtime = await testRuntime('notifier', [], { sites, dataDir });
  const { context } = runtime;
  const published: [topic: string, message: any][] = [];
  const warn = vi.spyOn(context.logger, 'warn');
  context.mqtt.subscribe({
    topics: ['fringewatch/mesa/+'],
    handle: ({ topic, payload }) => void published.push([topic, JSON.parse(payload.toString())]),
  });
  await runtime.start();
  const service = stoppedAtEnd(startNotifier(context, { pageUrl: Promise.resolve('http://page/') }));
  const store = (...results: Partial<Result>[]) =>
    context.log.append(
      streamOf('mesa', 'results'),
      results.map((result) => JSON.stringify({ site: 'mesa', events: [], ...result })),
    );
  return {
    ...runtime,
    dataDir,
    published,
    store,
    raise: (...events: SiteEvent[]) => store(...events.map((event) => ({ events: [{ event, subject: 'site' }] }))),
    act: (command: object) =>
      store({ action: { id: 'action', by: 'night', time: '', ...command } as Result['action'] }),
    problems: () => context.health.problems('notice'),
    warnings: () => JSON.stringify(warn.mock.calls),
    cursors: async () => Object.fromEntries(await context.log.positions(streamOf('mesa', 'results'))),
    stop: () => service.stop().then(runtime.close),
  };
}
