// The notifier on a real log, broker and HTTP servers.
import type { Result, SiteFile } from '@fringewatch/contracts';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { described, eventOf, eventually, idsOf, startTestNotifier } from './support/notifier.ts';
import { freePort } from './support/servers/index.ts';
import { startWebhook } from './support/webhook.ts';

const notifier = (webhooks: SiteFile['webhooks'], dataDir?: string) => startTestNotifier({ webhooks }, dataDir);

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

  it.each([401, 403, 404, 307])(
    'keeps its events through HTTP %d and a restart, and shows the reason',
    async (status) => {
      const elsewhere = await startWebhook();
      const broken = await startWebhook((response, { path, headers }) =>
        response
          .writeHead(status, { location: elsewhere.url })
          .end(`<h1>No such\nchannel</h1> ${path} ${headers.authorization?.slice(7)}`),
      );
      const first = await notifier([
        { url: `${broken.url}/s3cret?k=hush`, headers: { Authorization: 'Bearer t0ken' } },
      ]);
      await first.raise(eventOf('a'), eventOf('b'));
      const reason = status === 307 ? 'a redirect, so give the final URL' : 'No such channel /***?k=*** ***';
      await eventually(first.problems).toMatchObject([{ problem: `HTTP ${status}: ${reason}; 2 events waiting` }]);
      expect(first.warnings()).not.toMatch(/s3cret|hush|t0ken/);
      await first.stop();

      const mended = await startWebhook();
      const second = await notifier([{ url: mended.url }], first.dataDir);
      await eventually(() => idsOf(mended.posts)).toEqual(['a', 'b']);
      await eventually(second.problems).toEqual([]);
      expect(elsewhere.posts).toEqual([]);
    },
  );

  it.each([400, 403])('lets later events pass one that always gets HTTP %d, and keeps that one', async (status) => {
    let isMended = false;
    const taken: string[] = [];
    const hook = await startWebhook((response, { body }) =>
      body.id === 'a' && !isMended ? response.writeHead(status).end() : response.end(void taken.push(body.id)),
    );
    const { raise, problems } = await notifier([{ url: hook.url }]);
    await raise(eventOf('a'), eventOf('b'), eventOf('c'));
    await eventually(() => taken).toEqual(['b', 'c']);
    await eventually(problems).toMatchObject([{ problem: `HTTP ${status}; 1 event waiting` }]);
    isMended = true;
    await eventually(() => taken).toEqual(['b', 'c', 'a']);
  });

  it('is given longer when it is only slow', async () => {
    const hook = await startWebhook((response) => setTimeout(() => response.end(), 700));
    await (await notifier([{ url: hook.url, timeoutSeconds: 0.2 }])).raise(eventOf('a'), eventOf('b'));
    await eventually(() => idsOf(hook.posts)).toContain('b');
  });

  it('gets every event when the clock steps back, or was ahead at the first start', async () => {
    const [hook, now] = [await startWebhook(), Date.now];
    const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + 365 * 86_400_000);
    onTestFinished(() => clock.mockRestore());
    const first = await notifier([{ url: hook.url }]);
    await first.raise(eventOf('a'));
    await eventually(() => idsOf(hook.posts)).toEqual(['a']);
    clock.mockRestore();
    await first.raise(eventOf('b'));
    await eventually(() => idsOf(hook.posts)).toEqual(['a', 'b']);
    await first.stop();
    await (await notifier([{ url: hook.url }], first.dataDir)).raise(eventOf('c'));
    await eventually(() => idsOf(hook.posts)).toEqual(['a', 'b', 'c']);
  });

  it('that is added later starts with the next event', async () => {
    const first = await notifier([]);
    await first.raise(eventOf('a'));
    await eventually(first.cursors).toMatchObject({ alerts: 1 });
    await first.stop();
    const hook = await startWebhook();
    await (await notifier([{ url: hook.url }], first.dataDir)).raise(eventOf('b'));
    await eventually(() => idsOf(hook.posts)).toEqual(['b']);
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
    await eventually(problems).toEqual([
      { name: 'mesa/webhook-pager', problem: expect.stringMatching(/^no answer within [\d.]+ s; 2 events waiting$/) },
    ]);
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
    await eventually(problems).toMatchObject([{ problem: 'no connection (ECONNREFUSED); 1 event waiting' }]);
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
