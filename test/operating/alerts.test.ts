// An alert's life, against a real Alertmanager, SMTP server and Redis.
import { expect, it } from 'vitest';
import { stoppedAtEnd } from '../support/runtime.ts';
import { startAlertmanager } from '../support/servers/alertmanager.ts';
import { freePort, startRedis } from '../support/servers/index.ts';
import { startSmtp } from '../support/smtp.ts';
import { startWebhook } from '../support/webhook.ts';
import { eventually, runSite, USUAL, WITH_REFLECTOR } from './harness.ts';

it('fires in Alertmanager, survives a kill of both, and resolves when its cause ends or is accepted', async () => {
  const receiver = await startWebhook();
  const alertmanager = stoppedAtEnd(await startAlertmanager(receiver.url));
  const { send, items, command, url, killAndRestart, api } = await runSite({
    keys: { alertmanagers: [{ url: alertmanager.url, labels: { team: 'rf' } }] },
  });
  const told = () => [
    ...new Set(
      receiver.posts.flatMap(({ body }) => body.alerts.map(({ status, labels }: any) => `${labels.type} ${status}`)),
    ),
  ];
  const firing = async (): Promise<any[]> => (await fetch(`${alertmanager.url}/api/v2/alerts`)).json();
  await send(40, USUAL);
  await send(15, WITH_REFLECTOR);
  await eventually(told).toEqual(['appeared firing']);
  const [alert] = await items('alerts');
  expect(await firing()).toMatchObject([
    {
      labels: { site: 'mesa', severity: 'warning', team: 'rf' },
      annotations: { summary: alert.message },
      generatorURL: alert.url,
    },
  ]);

  expect((await command('alerts', '--url', url, '--acknowledge', alert.id)).stdout).toContain('(acknowledged by local');
  await alertmanager.restart();
  await killAndRestart();
  await eventually(firing).toMatchObject([{ annotations: { acknowledged_by: expect.stringMatching(/^local/) } }]);
  expect(await items('alerts')).toMatchObject([
    { id: alert.id, acknowledged: { by: expect.stringMatching(/^local/) } },
  ]);

  await send(15, WITH_REFLECTOR, ['p7']);
  await eventually(told).toContain('port-fault firing');
  await send(30, WITH_REFLECTOR);
  await eventually(told).toContain('port-fault resolved');
  expect(told()).not.toContain('appeared resolved');
  expect((await api(`alerts/${alert.id}/accept`, 'POST', { comment: 'The new mast' })).status).toBe(200);
  await eventually(told).toContain('appeared resolved');
  expect([await firing(), await items('alerts')]).toEqual([[], []]);
  expect((await api(`alerts/${alert.id}/accept`, 'POST')).status).toBe(404);
  expect(await items('actions')).toMatchObject([
    { kind: 'acknowledge' },
    { kind: 'accept', by: 'local', comment: 'The new mast' },
  ]);
});

it.each(['SQLite', 'Redis'])(
  'on %s, a silence outlasts a kill, records what it holds back, and tells what is left at its end',
  async (backEnd) => {
    const [hook, smtp] = [await startWebhook(), await startSmtp()];
    const flags = backEnd === 'Redis' ? ['--redis', stoppedAtEnd(await startRedis()).url] : [];
    const template = '{"title": "{{ severity | upcase }}: {{ message }}", "link": "{{ url }}"}';
    const { send, items, command, url, killAndRestart, api } = await runSite({
      flags,
      keys: { webhooks: [{ url: hook.url, template }], emails: [smtp.emailWith('p@ss')] },
    });
    await send(40, USUAL);
    expect((await api('silences', 'POST', { until: '2020-01-01T00:00:00Z' })).body.error).toBe(
      'until: that time has passed',
    );
    expect(await command('silence', '--url', url, '--for', '1h', '--ports', 'p99')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no port "p99"'),
    });
    const [id] = (
      await command('silence', '--url', url, '--for', '2h', '--ports', 'p7,p8', '--comment', 'New cables')
    ).stdout.split(' ');
    await killAndRestart();
    await send(15, USUAL, ['p7']);
    await send(30, USUAL, ['p8']);
    await send(15, WITH_REFLECTOR, ['p8']);
    await eventually(() => hook.posts.length).toBe(1);
    const events = await items('events');
    expect(
      events
        .filter(({ silenced }) => silenced)
        .map(({ type, port }) => `${type} ${port}`)
        .sort(),
    ).toEqual(['port-fault p7', 'port-fault p8', 'port-recovered p7']);

    await command('silence', '--url', url, '--end', id);
    const due = [events.find(({ type }) => type === 'appeared'), events.find(({ port }) => port === 'p8')];
    await eventually(() => hook.posts.map(({ body }) => body)).toEqual(
      due.map(({ message, url }) => ({ title: `WARNING: ${message}`, link: url })),
    );
    await eventually(() => smtp.mails).toMatchObject(
      due.map(({ message, url }) => ({ subject: `[warning] mesa: ${message}`, text: expect.stringContaining(url) })),
    );
  },
);

it('sends a test alert to each destination, and names those that don’t take it', async () => {
  const [hook, smtp] = [await startWebhook(), await startSmtp()];
  const { command, edit } = await runSite();
  edit({
    webhooks: [
      { name: 'chat', url: `${hook.url}/chat`, format: 'slack', events: ['silent'] },
      { name: 'gone', url: `http://127.0.0.1:${await freePort()}` },
    ],
    emails: [
      { name: 'ops', ...smtp.emailWith('p@ss') },
      { name: 'stale', ...smtp.emailWith('s3cret') },
    ],
    alertmanagers: [{ name: 'main', url: `${hook.url}/prefix` }],
  });
  const { code, stdout } = await command('notify', '--severity', 'critical');
  expect([code, ...stdout.trim().split('\n')]).toEqual([
    1,
    'webhook-chat: delivered',
    'webhook-gone: not delivered, no connection (ECONNREFUSED)',
    'email-ops: delivered',
    'email-stale: not delivered, SMTP 535 Wrong password',
    'alertmanager-main: delivered',
  ]);
  expect(smtp.mails).toMatchObject([{ subject: expect.stringMatching(/^\[critical\] mesa: A test alert/) }]);
  expect(hook.posts.map(({ path }) => path).sort()).toEqual(['/chat', '/prefix/api/v2/alerts']);
});
