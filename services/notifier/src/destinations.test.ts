import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { defineSite, InputError, type SiteFile } from '@fringewatch/contracts';
import { afterAll, expect, it } from 'vitest';
import { destinationsOf } from './destinations.ts';

const folder = mkdtempSync(join(tmpdir(), 'fringewatch-webhooks-'));
afterAll(() => rmSync(folder, { recursive: true }));

const HOOK = 'http://127.0.0.1/hook';
const lines = [{ id: 'a', from: [0, 0], step: [1, 0], count: 8 }];
const endpoints = (webhooks: SiteFile['webhooks'], environment = {}) =>
  destinationsOf({ ...defineSite({ site: 'mesa', wavelengthM: 5, lines, webhooks }), folder }, environment).ofEvents;

it('takes secrets from the environment and from files beside the site file', () => {
  writeFileSync(join(folder, 'token'), 'Bearer abc\r\n');
  const alertmanagers = [{ url: { env: 'HOOK' }, headers: { Authorization: { file: 'token' } } }];
  const site = { ...defineSite({ site: 'mesa', wavelengthM: 5, lines, alertmanagers }), folder };
  const [{ endpoint }] = destinationsOf(site, { HOOK }).ofAlerts;
  expect(endpoint).toMatchObject({ url: { href: HOOK }, headers: { authorization: 'Bearer abc' } });
});

it('names each webhook apart, the same in any order, and without its URL', () => {
  const namesOf = (...urls: string[]) => endpoints(urls.map((url) => ({ url }))).map(({ name }) => name);
  const [first, second, third] = namesOf(HOOK, `${HOOK}2`, HOOK);
  expect(first).toMatch(/^webhook-[0-9a-f]{8}$/);
  expect(third).toBe(`${first}-2`);
  expect(namesOf(`${HOOK}2`, HOOK)).toEqual([second, first]);
});

it.each<[SiteFile['webhooks'], string]>([
  [[{ url: { env: 'UNSET' } }], 'webhooks[0].url: the environment variable UNSET is not set'],
  [[{ url: { env: 'BAD' } }], 'webhooks[0].url: the value is not an http:// or https:// URL'],
  [[{ url: { file: 'absent' } }], 'webhooks[0].url: ENOENT'],
  [[{ url: HOOK, headers: { key: { env: 'BAD' } } }], 'webhooks[0].headers.key: the value holds a character'],
  [[{ url: HOOK, caFile: 'absent' }], 'webhooks[0].caFile: ENOENT'],
  [[HOOK, HOOK].map((url) => ({ name: 'ops', url })), 'webhooks[1].name: another webhook is also named ops'],
])('refuses %j, naming the place and not the secret', (webhooks, message) => {
  const start = () => endpoints(webhooks, { BAD: 's3cret\nmore' });
  expect(start).toThrow(InputError);
  expect(start).toThrow(`site mesa: ${message}`);
  expect(start).not.toThrow('s3cret');
});
