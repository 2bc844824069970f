// The scripts and the unit in deploy/, run outside Docker and systemd.
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { stoppedAtEnd, testFolder } from './support/runtime.ts';
import { freePort, program, startInflux } from './support/servers/index.ts';
import { run } from './support/servers/programs.ts';

// A container would not publish the port that backups use.
process.env.FRINGEWATCH_TEST_SERVERS = 'local';

test('a backup is restored with its retention and rights, and a bad one drops nothing', async () => {
  const rpc = { INFLUXDB_BIND_ADDRESS: `127.0.0.1:${await freePort()}` };
  const influx = stoppedAtEnd(await startInflux({ credentials: { username: 'admin', password: 'secret' }, env: rpc }));
  const folder = testFolder();
  const env = {
    ...rpc,
    PATH: [dirname(await program('influxd')), dirname(await program('curl')), process.env.PATH].join(delimiter),
    ...{ INFLUXDB_DB: 'db', INFLUXDB_ADMIN_USER: 'admin', INFLUXDB_ADMIN_PASSWORD: 'secret' },
    ...{ INFLUXDB_WRITE_USER: 'writer', INFLUXDB_READ_USER: 'reader', INFLUXDB_INIT_PORT: String(influx.port) },
  };
  const shell = (line: string) =>
    run('/bin/sh', ['-ec', line.replace('BACKUP', `sh "${resolve('deploy/influxdb/backup.sh')}"`)], {
      cwd: folder,
      env,
    });
  const write = async (seq: number) =>
    (
      await fetch(`http://127.0.0.1:${influx.port}/write?db=db&u=writer&p=w`, {
        method: 'POST',
        body: `estimate seq=${seq}`,
      })
    ).status;
  const stored = async () => (await influx.query('db', 'SELECT seq FROM estimate')).map(({ seq }) => seq);
  await influx.query('', `CREATE DATABASE db WITH DURATION 30d; CREATE USER writer WITH PASSWORD 'w'`);
  await influx.query('', `CREATE USER reader WITH PASSWORD 'r'; GRANT WRITE ON db TO writer`);

  await write(1);
  await shell('BACKUP save > first.tgz');
  await write(2);
  await shell('BACKUP save > second.tgz');
  await write(3);

  await shell(
    'head -c 300 second.tgz > cut.tgz; mkdir inner empty; tar -xzf second.tgz -C inner; tar -czf empty.tgz -C empty .',
  );
  const shard = readdirSync(join(folder, 'inner')).find((name) => name.endsWith('.tar.gz'))!;
  writeFileSync(join(folder, 'inner', shard), 'not a shard');
  await shell('tar -czf spoilt.tgz -C inner .');
  // The client accepts this one, and only the server finds nothing in it.
  await shell(`tar -czf inner/${shard} -T /dev/null; tar -czf hollow.tgz -C inner .`);
  for (const bad of ['cut', 'empty', 'spoilt', 'hollow']) {
    await expect(shell(`BACKUP restore < ${bad}.tgz`), bad).rejects.toThrow('left as it is');
    expect(await stored()).toEqual([1, 2, 3]);
  }

  expect((await shell('BACKUP restore < second.tgz')).stderr).toContain("Restored 2 of the backup's 2 estimates");
  expect(await stored()).toEqual([1, 2]);
  expect(await write(4)).toBe(204);
  expect(await influx.query('', 'SHOW GRANTS FOR reader')).toMatchObject([{ database: 'db', privilege: 'READ' }]);
  expect(await influx.query('db', 'SHOW RETENTION POLICIES')).toMatchObject([{ duration: '720h0m0s' }]);
  expect(await influx.query('', 'SHOW DATABASES')).toEqual([{ name: 'db' }]);
});

test.each([
  ['until the clock is set', 20, 3],
  ['no longer than three minutes after the boot', 180, 1],
])('the systemd unit waits %s', async (_, uptime, questions) => {
  const folder = testFolder();
  const unit = readFileSync('deploy/systemd/fringewatch.service', 'utf8');
  const script = /^ExecStartPre=\+\/bin\/sh -c '(.*)'$/m.exec(unit)![1].replaceAll('$$', '$').replace('/proc/', '');
  writeFileSync(join(folder, 'uptime'), `${uptime}.51 30.00\n`);
  writeFileSync(
    join(folder, 'timedatectl'),
    '#!/bin/sh\necho >> asked\n[ $(wc -l < asked) -ge 3 ] && echo NTPSynchronized=yes || echo NTPSynchronized=no\n',
  );
  chmodSync(join(folder, 'timedatectl'), 0o755);
  await run('/bin/sh', ['-c', script], { cwd: folder, env: { PATH: folder + delimiter + process.env.PATH } });
  expect(readFileSync(join(folder, 'asked'), 'utf8')).toHaveLength(questions);
});

test('the data source leaves Grafana’s default alone, and each Site menu names its time range', () => {
  expect(readFileSync('deploy/grafana/provisioning/datasources/influxdb.yaml', 'utf8')).not.toContain('isDefault');
  for (const name of readdirSync('deploy/grafana/dashboards')) {
    const [menu] = JSON.parse(readFileSync(join('deploy/grafana/dashboards', name), 'utf8')).templating.list;
    expect(menu, name).toMatchObject({ query: { query: expect.stringContaining('WHERE $timeFilter') }, refresh: 2 });
  }
});
