import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startProduct } from '../support/product.ts';
import { testFolder } from '../support/runtime.ts';
import { makeCertificate } from '../support/servers/certificate.ts';
import { SPIRAL_SITE } from '../support/spiral.ts';

it('over TLS, lets viewers read and operators act, keeps only hashes, and slows guessing', async () => {
  const folder = testFolder();
  const [site, users] = ['site.json', 'users.json'].map((name) => join(folder, name));
  writeFileSync(site, JSON.stringify(SPIRAL_SITE));
  const user = (args: string[], input = '') =>
    spawnSync(process.execPath, [join(process.env.FRINGEWATCH_TEST_BUILD!, 'cli.js'), 'user', users, ...args], {
      input,
      encoding: 'utf8',
    });
  expect(user(['night'], 'short\n')).toMatchObject({ status: 2, stderr: expect.stringContaining('at least 8') });
  user(['night', '--role', 'operator'], 'a long password\r\n');
  const [viewing, operating] = [user(['wall', '--token']), user(['script', '--token', '--role', 'operator'])].map(
    ({ stdout }) => stdout.trim(),
  );
  expect(readFileSync(users, 'utf8')).not.toMatch(/a long password|fw_/);

  const { file, keyFile, pem } = await makeCertificate(folder);
  const env = { FRINGEWATCH_HTTP_CERT_FILE: file, FRINGEWATCH_HTTP_KEY_FILE: keyFile };
  const product = startProduct(
    ['run', site, '--users', users, '--http', '127.0.0.1:0', '--mqtt-listen', '127.0.0.1:0', '--data-dir', folder],
    env,
  );
  onTestFinished(async () => void (await product.kill()));
  const url = await product.url();
  const call = (path: string, headers: Record<string, string> = {}, body?: object) =>
    new Promise<any>((resolve, reject) =>
      request(url + path, { ca: pem, headers, method: body ? 'POST' : 'GET' }, (response) => resolve(response.resume()))
        .on('error', reject)
        .end(JSON.stringify(body)),
    );
  const silence = { until: new Date(Date.now() + 60_000) };
  const rights = async (headers: Record<string, string>) =>
    (
      await Promise.all([
        call('/api/v1/sites', headers),
        call('/page/sites/mesa', headers),
        call('/api/v1/sites/mesa/silences', headers, silence),
      ])
    ).map(({ statusCode }) => statusCode);
  const bearer = (token: string) => ({ authorization: `Bearer ${token}` });
  const fromPage = { 'x-fringewatch-page': '1' };

  expect(await rights(fromPage)).toEqual([401, 401, 401]);
  expect(await rights(bearer('fw_wrong'))).toEqual([401, 401, 401]);
  expect(await rights(bearer(viewing))).toEqual([200, 200, 403]);
  expect(await rights(bearer(operating))).toEqual([200, 200, 201]);
  expect([(await call('/healthz')).statusCode, (await call('/metrics')).statusCode]).toEqual([200, 200]);
  const listed = await startProduct(['silence', site, '--url', url], {
    FRINGEWATCH_TOKEN: viewing,
    NODE_EXTRA_CA_CERTS: file,
  }).exited;
  expect(listed.stdout).toContain('by script');

  const logIn = (password: string) => call('/page/login', fromPage, { name: 'night', password });
  const [setCookie] = (await logIn('a long password')).headers['set-cookie'];
  for (const attribute of ['HttpOnly', 'Secure', 'SameSite=Strict']) expect(setCookie).toContain(attribute);
  const cookie = setCookie.split(';')[0];
  expect(await rights({ cookie, ...fromPage })).toEqual([200, 200, 201]);
  expect(await rights({ cookie })).toEqual([200, 200, 401]);
  expect(await rights({ cookie, authorization: 'Basic eDp5' })).toEqual([200, 200, 401]);
  expect(await rights({ cookie: cookie.replace('%2C', '%2C9'), ...fromPage })).toEqual([401, 401, 401]);

  const guesses = await Promise.all(Array.from({ length: 8 }, (_, guess) => logIn(`guess ${guess}`)));
  expect(guesses.map(({ statusCode }) => statusCode).sort()).toEqual([401, 401, 401, 401, 401, 429, 429, 429]);
  expect((await logIn('a long password')).statusCode).toBe(429);

  user(['night', '--role', 'viewer']);
  expect(await rights({ cookie, ...fromPage })).toEqual([200, 200, 403]);
  expect(user(['new', '--role', 'viewer']).status).toBe(2);

  user(['night'], 'another password\n');
  user(['script', '--remove']);
  expect([await rights({ cookie, ...fromPage }), await rights(bearer(operating))].flat()).toEqual(Array(6).fill(401));
  writeFileSync(users, '[{');
  expect([await rights(bearer(viewing)), await rights(fromPage)].flat()).toEqual(Array(6).fill(401));
});
