import { Redis } from 'ioredis';
import { stoppedAtEnd } from './runtime.ts';
import { startRedis } from './servers/index.ts';

/** Starts a Redis that holds a fixture's keys, given as JSON with each key's DUMP in base 64. Returns its URL. */
export async function redisWith(dumps: Buffer): Promise<string> {
  const { url } = stoppedAtEnd(await startRedis());
  const client = new Redis(url);
  for (const [key, dump] of Object.entries<string>(JSON.parse(String(dumps))))
    await client.restore(key, 0, Buffer.from(dump, 'base64'));
  await client.quit();
  return url;
}
