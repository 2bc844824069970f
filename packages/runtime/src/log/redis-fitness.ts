import { InputError, messageOf } from '@fringewatch/contracts';
import type { Redis } from 'ioredis';
import type { Logger } from '../logger.ts';

/** Throws `InputError` for a server that can't hold the log, and warns of settings under which it can lose some. */
export async function checkServer(redis: Redis, logger: Logger): Promise<void> {
  const info = await redis.info();
  const field = (name: string): string => new RegExp(`^${name}:(\\S+)`, 'm').exec(info)?.[1] ?? '';
  // While it loads, it also reports its append-only file as off.
  if (field('loading') === '1') throw new Error('it is still loading its data');
  if ([field('redis_mode'), field('server_mode')].includes('sentinel')) {
    throw new InputError("--redis: that is a Sentinel, which holds no data. Give the primary's own address.");
  }
  if (parseInt(field('redis_version')) < 7) {
    throw new InputError(`--redis: the server is Redis ${field('redis_version')}, and 7.0 or later is needed.`);
  }
  if (field('cluster_enabled') === '1') {
    throw new InputError("--redis: the server is part of a cluster, which can't commit across keys. Use a single one.");
  }
  await checkDatabase(redis);

  if (field('aof_enabled') === '0') {
    logger.warn('Redis will lose the log if it is killed: set `appendonly yes`');
  } else if (((await settingOf(redis, 'appendfsync')) ?? 'always') !== 'always') {
    // With `everysec` even a kill can: Redis answers without writing for as long as a sync is under way.
    logger.warn('Redis can lose acknowledged readings in a power cut: set `appendfsync always`');
  }
  if (field('maxmemory_policy').startsWith('allkeys')) {
    logger.warn('Redis may evict the log when it is full: set `maxmemory-policy noeviction`');
  }
}

/** When the database can't be selected, ioredis goes on in database 0. */
async function checkDatabase(redis: Redis): Promise<void> {
  const { db } = redis.options;
  try {
    if (db) await redis.select(db);
  } catch (error) {
    throw messageOf(error).includes('out of range') ? new InputError(`--redis: there is no database ${db}.`) : error;
  }
}

/** Undefined where CONFIG is forbidden, as on hosted servers. */
const settingOf = (redis: Redis, name: string): Promise<string | undefined> =>
  redis.config('GET', name).then(
    (pair) => pair[1],
    () => undefined,
  );
