// The notifier on a real log, broker and HTTP servers.
import { defineSite, type EventType, type Result, type SiteEvent, type SiteFile } from '@fringewatch/contracts';
import { startNotifier } from '@fringewatch/notifier';
import { streamOf } from '@fringewatch/runtime';
import { describe, expect, it, vi } from 'vitest';
import { PATIENTLY, stoppedAtEnd, testFolder, testRuntime } from './support/runtime.ts';
import { freePort } from './support/servers/index.ts';
import { starFile } from './support/star.ts';
import { type Post, startWebhook } from './support/webhook.ts';

const eventOf = (id: string, type: EventType = 'appeared'): SiteEvent => ({
  schema: 1,
  id,
  site: 'mesa',
  time: '2026-01-01T00:00:00.000Z',
  type,
  before: null,
  after: null,
  message: `Event ${id}`,
});
const described = (event: SiteEvent, severity = 'warning') => ({
  ...event,
  severity,
  url: `http://page/#mesa?event=${event.id}`,
  helpUrl: `http://page/help#${event.type}`,
});
const idsOf = (posts: Post[]) => posts.map(({ body }) => body.id);
const eventually = (find: () => unknown) => expect.poll(find, PATIENTLY);

async function notifier(webhooks: SiteFile['webhooks'], dataDir = testFolder()) {
  const sites = [defineSite(starFile('mesa', { webhooks }))];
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
    problems: () => context.health.problems('notice'),
    warnings: () => JSON.stringify(warn.mock.calls),
    cursors: async () => Object.fromEntries(await context.log.positions(streamOf('mesa', 'results'))),
    stop: () => service.stop().then(runtime.close),
  };
}

describe('MQTT', () => {
  it('gets each estimate, and then the events that it raised', async () => {
    const { store, published } = await notifier([]);
    const frame = (seq: number) => ({ estimate: { seq } }) as Result['frame'];
    await store({ frame: frame(0) }, { frame: frame(1), events: [{ event: eventOf('a'), subject: '1' }] });
    await eventually(() => published).toEqual([
      ['fringewatch/mesa/estimate', { seq: 0 }],
      ['fringewatch/mesa/estimate', { seq: 1 }],
      ['fringewatch/mesa/event', described(eventOf('a'))],
    ]);
  });
});

describe('a webhook', () => {
  it('gets the types that it asks for, in its format and with its headers', async () => {
    const [plain, slack] = [await startWebhook(), await startWebhook()];
    const { raise } = await notifier([
      { url: `${plain.url}/hook?a=1`, headers: { Authorization: 'Bearer x' } },
      { url: slack.url, format: 'slack', events: ['silent'] },
    ]);
    await raise(eventOf('a'), eventOf('b', 'silent'));

    await eventually(() => plain.posts.map(({ body }) => body)).toEqual([
      described(eventOf('a')),
      described(eventOf('b', 'silent'), 'critical'),
    ]);
    expect(plain.posts[0]).toMatchObject({
      path: '/hook?a=1',
      headers: { authorization: 'Bearer x', 'content-type': 'application/json', 'idempotency-key': 'a' },
    });
    await eventually(() => slack.posts.map(({ body }) => body.text)).toEqual([
      'mesa: Event b (2026-01-01 00:00:00 UTC)',
    ]);
  });

  it('is tried again after an error or a broken connection, without repeating what it has taken', async () => {
    const hook = await startWebhook((response, _, count) =>
      count === 3 ? response.destroy() : response.writeHead(count === 2 ? 503 : 204).end(),
    );
    const { raise, problems } = await notifier([{ url: hook.url }]);
    await raise(eventOf('a'), eventOf('b'), eventOf('c'));
    await eventually(() => idsOf(hook.posts)).toEqual(['a', 'b', 'b', 'b', 'c']);
    await eventually(problems).toEqual([]);
  });

  it('is left alone for as long as Retry-After says', async () => {
    const hook = await startWebhook((response, _, count) =>
      response.writeHead(count === 1 ? 429 : 200, { 'retry-after': '0.6' }).end(),
    );
    await (await notifier([{ url: hook.url }])).raise(eventOf('a'));
    await eventually(() => idsOf(hook.posts)).toEqual(['a', 'a']);
    expect(hook.posts[1].atMs - hook.posts[0].atMs).toBeGreaterThan(550);
  });

  it('loses only an event that it refuses for good, which is counted, and is followed to no other address', async () => {
    const elsewhere = await startWebhook();
    const statuses: Record<string, number> = { a: 400, b: 307, c: 200 };
    const hook = await startWebhook((response, { body }) =>
      response.writeHead(statuses[body.id], { location: elsewhere.url }).end(),
    );
    const { raise, drops, warnings } = await notifier([{ url: hook.url }]);
    await raise(eventOf('a'), eventOf('b'), eventOf('c'));
    await eventually(() => idsOf(hook.posts)).toEqual(['a', 'b', 'c']);
    expect(await drops('webhook-refused')).toBe(2);
    expect(warnings()).toContain('HTTP 400 to event a: Event a');
    expect(elsewhere.posts).toEqual([]);
  });

  it('holds up nothing while it hangs, and is named without its secrets', async () => {
    const [hanging, sound] = [await startWebhook(() => {}), await startWebhook()];
    const url = hanging.url.replace('//', '//user:s3cret@') + '/s3cret?key=s3cret';
    const { raise, published, problems, warnings, context } = await notifier([
      { name: 'pager', url, headers: { 'x-token': 's3cret' }, timeoutSeconds: 0.2 },
      { url: sound.url },
    ]);
    await raise(eventOf('a'), eventOf('b'));

    await eventually(() => idsOf(sound.posts)).toEqual(['a', 'b']);
    await eventually(() => published.length).toBe(2);
    await eventually(problems).toEqual([{ name: 'mesa/webhook-pager', problem: 'no answer within 0.2 s' }]);
    expect(context.health.problems('ready')).toEqual([]);
    expect(warnings()).toContain('webhook-pager');
    expect(warnings() + (await context.metrics.text())).not.toContain('s3cret');
  });

  it('gets what it missed after a restart, at a corrected URL, and nothing twice', async () => {
    const broken = await startWebhook((response, _, count) => response.writeHead(count === 1 ? 200 : 500).end());
    const first = await notifier([{ name: 'ops', url: broken.url }]);
    await first.raise(eventOf('a'));
    await eventually(first.cursors).toMatchObject({ 'webhook-ops': 1 });
    await first.raise(eventOf('b'), eventOf('c'));
    await eventually(() => broken.posts.length).toBeGreaterThan(1);
    await first.stop();

    const mended = await startWebhook();
    await notifier([{ name: 'ops', url: mended.url }], first.dataDir);
    await eventually(() => idsOf(mended.posts)).toEqual(['b', 'c']);
  });

  it('may start after the notifier', async () => {
    const port = await freePort();
    const { raise, problems } = await notifier([{ url: `http://127.0.0.1:${port}` }]);
    await raise(eventOf('a'));
    await eventually(problems).toMatchObject([{ problem: 'no connection (ECONNREFUSED)' }]);
    const hook = await startWebhook(undefined, port);
    await eventually(() => idsOf(hook.posts)).toEqual(['a']);
  });

  it('is no longer waited for once it has left the site file', async () => {
    const first = await notifier([{ name: 'old', url: (await startWebhook()).url }]);
    await eventually(first.cursors).toHaveProperty('webhook-old');
    await first.stop();
    await eventually((await notifier([], first.dataDir)).cursors).toEqual({ mqtt: 0, alerts: 0 });
  });
});
