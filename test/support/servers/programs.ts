import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { promisify } from 'node:util';

const DEBIAN = {
  mosquitto: { packages: ['mosquitto'], file: 'usr/sbin/mosquitto' },
  mosquitto_sub: { packages: ['mosquitto-clients'], file: 'usr/bin/mosquitto_sub' },
  'redis-server': { packages: ['redis-server', 'redis-tools'], file: 'usr/bin/redis-server' },
  'redis-cli': { packages: ['redis-server', 'redis-tools'], file: 'usr/bin/redis-cli' },
  influxd: { packages: ['influxdb'], file: 'usr/bin/influxd' },
  socat: { packages: ['socat'], file: 'usr/bin/socat' },
  openssl: { packages: ['openssl'], file: 'usr/bin/openssl' },
  curl: { packages: ['curl'], file: 'usr/bin/curl' },
  chromium: { packages: ['chromium', 'fonts-liberation'], file: 'usr/lib/chromium/chromium' },
  'prometheus-alertmanager': { packages: ['prometheus-alertmanager'], file: 'usr/bin/prometheus-alertmanager' },
  faketime: { packages: ['faketime', 'libfaketime'], file: 'usr/bin/faketime' },
  'docker-compose': { packages: ['docker-compose'], file: 'usr/bin/docker-compose' },
};
export type ProgramName = keyof typeof DEBIAN;

const CACHE = resolve(import.meta.dirname, '../../../.cache/debian');
// Servers live in sbin, which an ordinary user's PATH lacks.
const SERVER_FOLDERS = ['/usr/sbin', '/usr/local/sbin', '/opt/homebrew/sbin'];

export const run = promisify(execFile);

/** The path of a program: from PATH, or else from Debian's package, unpacked into the cache folder on first use. */
export async function program(name: ProgramName): Promise<string> {
  const launcher = join(CACHE, 'bin', name);
  const folders = [...(process.env.PATH ?? '').split(delimiter), ...SERVER_FOLDERS];
  const found = [...folders.map((folder) => join(folder, name)), launcher].find((path) => existsSync(path));
  if (found) return found;

  const { packages, file } = DEBIAN[name];
  try {
    await run('/bin/sh', [join(import.meta.dirname, 'unpack-debian.sh'), CACHE, name, file, ...packages]);
  } catch (cause) {
    throw new Error(
      `The tests need ${name}. It is not on PATH and could not be fetched with apt-get. ` +
        `Install it (on Debian: apt-get install ${packages.join(' ')}) and run them again.`,
      { cause },
    );
  }
  return launcher;
}

/** The library that `faketime` would preload. A process that is started through that program could not be signalled. */
export async function faketimeLibrary(): Promise<string> {
  const root = (await program('faketime')).startsWith(CACHE) ? join(CACHE, 'packages/faketime') : '/';
  const folders = ['usr/lib', 'usr/lib64', 'usr/local/lib'].map((folder) => join(root, folder)).filter(existsSync);
  const found = folders
    .flatMap((folder) => ['', ...readdirSync(folder)].map((kind) => join(folder, kind, 'faketime/libfaketimeMT.so.1')))
    .find(existsSync);
  if (!found) throw new Error('The tests need libfaketime (on Debian: apt-get install faketime).');
  return found;
}
