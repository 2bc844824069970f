// The notifier against a mail server, Alertmanager, a proxy, and servers with certificates of their own.
import { once } from 'node:events';
import { createServer as createHttpsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { eventOf, eventually, idsOf, startTestNotifier } from './support/notifier.ts';
import { stoppedAtEnd, testFolder } from './support/runtime.ts';
import { startAlertmanager } from './support/servers/alertmanager.ts';
import { makeCertificate } from './support/servers/certificate.ts';
import { startSmtp } from './support/smtp.ts';
import { startWebhook } from './support/webhook.ts';

const fault = (id: string, port: string) => eventOf(id, 'port-fault', { port });
const recovery = (id: string, port: string) => eventOf(id, 'port-recovered', { port });
const silence = (scope = {}) => ({
  kind: 'silence',
  silence: { id: 's', from: new Date().toISOString(), until: '2100-01-01T00:00:00Z', by: 'night', ...scope },
});
const END_SILENCE = { kind: 'end-silence', silence: 's' };

describe('e-mail', () => {
  const idOf = ({ subject }: { subject?: string }) => subject?.at(-1);

  it('goes once to a server that takes longer than timeoutSeconds to accept it', async () => {
    const smtp = await startSmtp({}, (count) => (count === 1 ? 2500 : 0));
    const { raise } = await startTestNotifier({ emails: [{ ...smtp.emailWith('p@ss'), timeoutSeconds: 2 }] });
    await raise(eventOf('a'), eventOf('b'));
    await eventually(() => smtp.mails.map(idOf)).toEqual(['a', 'b']);
  });

  it('reaches a recipient who is put off with 450 later, and the others at once and only once', async () => {
    let isGreylisted = true;
    const smtp = await startSmtp({
      onRcptTo: ({ address }: any, _: unknown, done: (error?: Error) => void) =>
        done(
          isGreylisted && address.startsWith('new')
            ? Object.assign(new Error('Greylisted'), { responseCode: 450 })
            : undefined,
        ),
    });
    const to = ['ops@example.org', 'new@example.org'];
    const got = () =>
      to.map((one) =>
        smtp.mails
          .filter(({ recipients }) => recipients.includes(one))
          .map(idOf)
          .sort(),
      );
    const emails = [{ ...smtp.emailWith('p@ss'), to }];
    const first = await startTestNotifier({ emails });
    await first.raise(eventOf('a'), eventOf('b'));
    await eventually(first.problems).toMatchObject([
      { problem: 'SMTP 450 Greylisted (for new@example.org); 2 events waiting' },
    ]);
    await eventually(got).toEqual([['a', 'b'], []]);
    await first.stop();
    isGreylisted = false;
    await startTestNotifier({ emails }, first.dataDir);
    await eventually(got).toEqual([
      ['a', 'b'],
      ['a', 'b'],
    ]);
  });

  it('goes through a relay on this computer that insists on TLS', async () => {
    const smtp = await startSmtp({ allowInsecureAuth: false });
    await (await startTestNotifier({ emails: [smtp.emailWith('p@ss')] })).raise(eventOf('a'));
    await eventually(() => smtp.mails.map(idOf)).toEqual(['a']);
  });
});

it('names a certificate that is not trusted, and delivers once caFile names its authority', async () => {
  const { asClient, file } = await makeCertificate(testFolder());
  const tls = { key: asClient.key, cert: asClient.cert };
  const smtp = await startSmtp({ ...tls, secure: true });
  let posts = 0;
  const hook = createHttpsServer(tls, (_, response) => response.end(void posts++));
  await once(hook.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void hook.close().closeAllConnections());
  const keys = (caFile?: string) => ({
    webhooks: [{ url: `https://127.0.0.1:${(hook.address() as AddressInfo).port}`, caFile }],
    emails: [{ ...smtp.emailWith('p@ss', 'smtps'), caFile }],
  });

  const first = await startTestNotifier(keys());
  await first.raise(eventOf('a'));
  const untrusted = { problem: expect.stringMatching(/certificate is not trusted \(self.signed.*caFile/) };
  await eventually(first.problems).toMatchObject([untrusted, untrusted]);
  await first.stop();
  await startTestNotifier(keys(file), first.dataDir);
  await eventually(() => [posts, smtp.mails.length]).toEqual([1, 1]);
});

it('sends a webhook through the proxy of the environment, unless it is on this computer', async () => {
  const [proxy, local] = [await startWebhook(), await startWebhook()];
  for (const [name, value] of Object.entries({ HTTP_PROXY: proxy.url, http_proxy: '', NO_PROXY: '', no_proxy: '' }))
    vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  // This name stands for loopback too, so nothing would leave this computer even without the proxy.
  const url = 'http://hooks.localhost:9/rf';
  await (await startTestNotifier({ webhooks: [{ url }, { url: local.url }] })).raise(eventOf('a'));
  await eventually(() => [proxy.posts.map(({ path }) => path), idsOf(local.posts)]).toEqual([[url], ['a']]);
});

it('sends the end of an alert that people have had once a silence is over, and nothing of one that they have not', async () => {
  const hook = await startWebhook();
  const { raise, act } = await startTestNotifier({ webhooks: [{ url: hook.url }] });
  await raise(eventOf('first', 'changed', { time: null }), fault('sent', 'a1'));
  await eventually(() => idsOf(hook.posts)).toEqual(['first', 'sent']);
  await act(silence({ types: ['port-fault'] }));
  await raise(fault('held', 'a2'), recovery('of held', 'a2'), recovery('of sent', 'a1'), eventOf('other', 'silent'));
  await eventually(() => idsOf(hook.posts)).toEqual(['first', 'sent', 'other']);
  await act(END_SILENCE);
  await eventually(() => idsOf(hook.posts)).toEqual(['first', 'sent', 'other', 'of sent']);
});

describe('Alertmanager', () => {
  async function setUp() {
    const receiver = await startWebhook();
    const alertmanager = stoppedAtEnd(await startAlertmanager(receiver.url));
    return {
      ...(await startTestNotifier({ alertmanagers: [{ url: alertmanager.url, labels: { team: 'rf' } }] })),
      told: () => [
        ...new Set(receiver.posts.flatMap(({ body }) => body.alerts.map((a: any) => `${a.labels.id} ${a.status}`))),
      ],
      states: async () =>
        (await (await fetch(`${alertmanager.url}/api/v2/alerts`)).json())
          .map(({ labels, status }: any) => `${labels.id} ${status.state}`)
          .sort(),
    };
  }

  it('keeps an open alert quiet during a silence without resolving it, and resolves one that ends meanwhile', async () => {
    const { raise, act, told, states } = await setUp();
    await raise(fault('a', 'a1'), fault('b', 'a2'), eventOf('c', 'changed'));
    await eventually(() => told().sort()).toEqual(['a firing', 'b firing', 'c firing']);
    await act(silence({ types: ['port-fault'] }));
    await eventually(states).toEqual(['a suppressed', 'b suppressed', 'c active']);
    await raise(recovery('d', 'a2'));
    await eventually(told).toContain('b resolved');
    await act(END_SILENCE);
    await eventually(states).toEqual(['a active', 'c active']);
    expect(told()).not.toContain('a resolved');
  });

  it('fires although our clock is a day behind its own', async () => {
    const { raise, states } = await setUp();
    const now = Date.now;
    const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() - 86_400_000);
    onTestFinished(() => clock.mockRestore());
    await raise(fault('a', 'a1'));
    await eventually(states).toEqual(['a active']);
  });

  it('is sent an end again and again, and an end for a silenced alert where it takes no silences', async () => {
    const server = await startWebhook();
    const { raise, act } = await startTestNotifier({ alertmanagers: [{ url: server.url }] });
    const endsOf = (id: string) =>
      server.posts
        .flatMap(({ body }) => body)
        .filter(({ labels }) => labels?.id === id)
        .map(({ endsAt }) => Date.parse(endsAt) <= Date.now());
    await raise(fault('a', 'a1'), fault('b', 'a2'));
    await eventually(() => endsOf('b')).toContain(false);
    await raise(recovery('c', 'a1'));
    await eventually(() => endsOf('a').slice(-2)).toEqual([true, true]);
    await act(silence());
    await eventually(() => endsOf('b').at(-1)).toBe(true);
    await act(END_SILENCE);
    await eventually(() => endsOf('b').at(-1)).toBe(false);
  });
});
