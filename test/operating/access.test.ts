// Who is let in: under other names, through a proxy, after logging out, and after an edit of the users file.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type IncomingMessage, request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { connect } from 'node:tls';
import { hashPassword, hashToken, writeUsers } from '@fringewatch/web/users';
import { expect, it, onTestFinished } from 'vitest';
import { startProduct } from '../support/product.ts';
import { testFolder } from '../support/runtime.ts';
import { makeCertificate } from '../support/servers/certificate.ts';
import { freePort } from '../support/servers/index.ts';
import { SPIRAL_SITE } from '../support/spiral.ts';
import { eventually } from './harness.ts';

const SILENCES = '/api/v1/sites/mesa/silences';
const FROM_PAGE = { 'x-fringewatch-page': '1' };
const TOKEN = { authorization: 'Bearer fw_test' };
const silence = () => ({ until: new Date(Date.now() + 600_000) });

async function send(url: string, headers: Record<string, string> = {}, body?: object) {
  const sent = request(url, { headers, method: body ? 'POST' : 'GET', agent: false }).end(JSON.stringify(body));
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  return {
    status: response.statusCode,
    setCookie: response.headers['set-cookie']?.[0] ?? '',
    body: await text(response),
  };
}

/** Its one source is a file that doesn't exist, so the health report has a path to give away. */
async function serve(flags: string[], folder = testFolder(), env: Record<string, string> = {}) {
  const site = join(folder, 'site.json');
  writeFileSync(site, JSON.stringify({ ...SPIRAL_SITE, sources: [{ kind: 'tail', path: 'private-place.log' }] }));
  const own = ['--http', '127.0.0.1:0', '--mqtt-listen', '127.0.0.1:0', '--workers', '1', '--data-dir', folder];
  const product = startProduct(['run', site, ...own, ...flags], env);
  onTestFinished(async () => void (await product.kill()));
  const url = await product.url();
  return {
    product,
    url,
    call: (path: string, headers?: Record<string, string>, body?: object) => send(url + path, headers, body),
  };
}

async function usersFile() {
  const path = join(testFolder(), 'users.json');
  const passwordHash = await hashPassword('a long password');
  const users = ['day', 'night'].map((name) => ({ name, role: 'operator' as const, passwordHash }));
  writeUsers(path, [...users, { name: 'script', role: 'viewer', tokenHash: hashToken('fw_test') }]);
  return path;
}

const logIn = ({ call }: Awaited<ReturnType<typeof serve>>, name: string, headers = {}, password = 'a long password') =>
  call('/page/login', { ...FROM_PAGE, ...headers }, { name, password });

it('with no login, serves nothing under a foreign name, and takes no change where a proxy is declared', async () => {
  const { call } = await serve(['--public-url', 'https://rf.example.org/rf/', '--allow-hosts', 'hub,hub.lan']);
  const statuses = (host: string) =>
    Promise.all(['/api/v1/sites', '/page/sites', '/metrics'].map(async (path) => (await call(path, { host })).status));
  for (const host of ['localhost:8080', '[::1]:8080', '192.0.2.7', 'RF.example.org', 'hub.lan:8080'])
    expect(await statuses(host), host).toEqual([200, 200, 200]);
  for (const host of ['other.example:8080', 'localhost.other.example', '127.0.0.1.other.example'])
    expect(await statuses(host), host).toEqual([403, 403, 403]);
  expect((await call('/healthz')).body).toContain('private-place');
  expect(await call('/healthz', { host: 'other.example' })).toMatchObject({
    status: 200,
    body: expect.not.stringContaining('private-place'),
  });
  expect(await call(SILENCES, {}, silence())).toMatchObject({ status: 403, body: expect.stringContaining('proxy') });
});

it.runIf(process.platform === 'linux' && process.getuid?.() === 0)(
  'with no login, takes no change through a proxy that adds no header and runs under its own account',
  async () => {
    const { url, call } = await serve([]);
    const { host, port } = new URL(url);
    const script = `
      process.setuid(65534);
      const net = require('node:net');
      const server = net.createServer((client) => client.pipe(net.connect(${port}, '127.0.0.1')).pipe(client));
      server.listen(0, '127.0.0.1', () => process.stdout.write(String(server.address().port)));`;
    const proxy = spawn(process.execPath, ['-e', script]);
    onTestFinished(() => void proxy.kill());
    const through = `http://127.0.0.1:${(await once(proxy.stdout, 'data'))[0]}${SILENCES}`;
    const answers = [
      await send(through, { host }),
      await send(through, { host }, silence()),
      await call(SILENCES, {}, silence()),
    ];
    expect(answers.map(({ status }) => status)).toEqual([200, 403, 201]);
  },
);

it('keeps the details of its health for those with a login, also in a process without the page', async () => {
  const users = await usersFile();
  for (const only of [[], ['--only', 'acquisition']]) {
    const { call } = await serve(['--users', users, ...only]);
    for (const path of ['/healthz', '/readyz']) {
      expect((await call(path, TOKEN)).body).toContain('private-place');
      expect((await call(path)).body).not.toContain('private-place');
    }
  }
});

it('ends a session at logout for good, and lets nobody in while the users file has an error', async () => {
  const [users, folder] = [await usersFile(), testFolder()];
  const first = await serve(['--users', users], folder);
  const [ended, kept] = [await logIn(first, 'night'), await logIn(first, 'night')].map(({ setCookie }) => ({
    cookie: setCookie.split(';')[0],
  }));
  const statuses = ({ call }: typeof first) =>
    Promise.all([ended, kept].map(async (headers) => (await call('/api/v1/sites', headers)).status));
  await first.call('/page/logout', { ...ended, ...FROM_PAGE }, {});
  expect(await statuses(first)).toEqual([401, 200]);
  await first.product.kill();
  const second = await serve(['--users', users], folder);
  expect(await statuses(second)).toEqual([401, 200]);

  writeFileSync(users, '[{ "name": "day", "role": "operator" },]');
  expect(await second.call('/api/v1/sites', kept)).toMatchObject({
    status: 401,
    body: expect.stringContaining('users file'),
  });
  expect(JSON.parse((await second.call('/healthz')).body).notices).toContainEqual(
    expect.objectContaining({ name: 'users' }),
  );
});

it('behind a proxy, scopes its cookie, ignores the proxy’s token, and locks out only who guesses', async () => {
  const server = await serve(['--users', await usersFile(), '--public-url', 'https://rf.example.org/rf/']);
  const from = (address: string) => ({ 'x-forwarded-for': `198.51.100.1, ${address}` });
  const { setCookie } = await logIn(server, 'day', from('192.0.2.1'));
  expect(setCookie.split('; ')).toEqual(expect.arrayContaining(['Secure', 'Path=/rf']));
  const direct = await logIn(server, 'day', { origin: server.url, 'x-fringewatch-page': '/' });
  expect(direct.setCookie).toMatch(/^(?!.*Secure).*Path=\/;/);

  const headers = { cookie: setCookie.split(';')[0], authorization: 'Bearer of-the-proxy' };
  expect((await server.call(SILENCES, { ...headers, ...FROM_PAGE }, silence())).status).toBe(201);
  expect((await server.call(SILENCES, headers, silence())).status).toBe(401);

  for (let guess = 0; guess < 5; guess++) await logIn(server, 'day', from('192.0.2.2'), 'a typo');
  const statuses = [await logIn(server, 'day', from('192.0.2.2')), await logIn(server, 'day', from('192.0.2.1'))];
  expect(statuses.map(({ status }) => status)).toEqual([429, 200]);
});

it('presents a renewed certificate after SIGHUP, on the page and on the broker', async () => {
  const [folder, brokerPort] = [testFolder(), await freePort()];
  const { file, keyFile } = await makeCertificate(folder);
  const env = Object.fromEntries(
    ['HTTP', 'MQTT'].flatMap((server) => [
      [`FRINGEWATCH_${server}_CERT_FILE`, file],
      [`FRINGEWATCH_${server}_KEY_FILE`, keyFile],
    ]),
  );
  const { product, url } = await serve(['--mqtt-listen', `127.0.0.1:${brokerPort}`], folder, env);
  const { pem } = await makeCertificate(folder);
  async function isRenewedAt(port: number) {
    const socket = connect({ host: '127.0.0.1', port, ca: pem });
    const outcome = await once(socket, 'secureConnect').catch(() => undefined);
    socket.destroy();
    return outcome !== undefined;
  }
  const renewed = () => Promise.all([Number(new URL(url).port), brokerPort].map(isRenewedAt));
  expect(await renewed()).toEqual([false, false]);
  process.kill(product.pid, 'SIGHUP');
  await eventually(renewed).toEqual([true, true]);
});
