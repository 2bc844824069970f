import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Database } from '../services/recorder/src/database.ts';
import { pointOf } from '../services/recorder/src/point.ts';
import { type InfluxServer, startInflux } from './support/servers/index.ts';

const NOW_MS = Date.now();
const estimates = (count: number, startMs = NOW_MS) =>
  Array.from({ length: count }, (_, seq) => pointOf('estimate', startMs + seq, { site: 'mesa' }, { seq }));

function open(text: string, { ca, deadlineMs }: { ca?: string; deadlineMs?: number } = {}) {
  const { origin, pathname, username, password } = new URL(text);
  const server = { url: origin + pathname, username, password: decodeURIComponent(password), tls: { ca } };
  const database = new Database(server, deadlineMs);
  onTestFinished(() => database.close());
  return database;
}

describe('writing to a real InfluxDB', () => {
  let influx: InfluxServer;
  beforeAll(async () => {
    influx = await startInflux({
      tls: true,
      credentials: { username: 'admin', password: 'p@ss:word' },
      env: { INFLUXDB_HTTP_MAX_BODY_SIZE: '100000' },
    });
  });
  afterAll(() => influx?.stop());
  const database = (name: string, url = influx.url) => open(`${url}/${name}`, { ca: influx.certificate?.pem });
  const stored = async (name: string) => (await influx.query(name, 'SELECT seq FROM estimate')).map(({ seq }) => seq);

  it('creates the database, splits what is too large, and stores a repeat once', async () => {
    const points = estimates(6000);
    const target = database('new-one');
    expect(await target.write(points)).toEqual([]);
    expect(await target.write(points)).toEqual([]);
    expect(await influx.query('new-one', 'SELECT seq FROM estimate')).toEqual(
      points.map((_, seq) => ({ time: NOW_MS + seq, seq })),
    );
  });

  it('sets aside the points that are refused, and stores the rest', async () => {
    const target = database('conflict');
    await target.write(estimates(1));
    const points = estimates(8);
    points[3].fields.seq = 'text';
    points[6].timestamp = NaN;

    expect(await target.write(points)).toEqual([
      { cause: 'point-refused', count: 1, point: points[6], reason: 'its time is out of range' },
      { cause: 'point-refused', count: 1, reason: expect.stringMatching(/field type conflict.*seq/) },
    ]);
    expect(await stored('conflict')).toEqual([0, 1, 2, 4, 5, 7]);
  });

  it('counts the points that are older than the retention policy', async () => {
    await influx.query('', 'CREATE DATABASE brief WITH DURATION 1d');
    const points = [...estimates(500, Date.UTC(2001, 0)), ...estimates(2)];
    expect(await database('brief').write(points)).toMatchObject([{ cause: 'point-too-old', count: 500 }]);
    expect(await stored('brief')).toEqual([0, 1]);
  });

  it("keeps users' text as text, and different names apart", async () => {
    const awkward = fc.string({ unit: fc.constantFrom(...' ,="\'\\\n#é°x'), minLength: 1, maxLength: 6 });
    const names = [...new Set(fc.sample(awkward, { seed: 1, numRuns: 400 }))];
    const points = names.map((port, seq) => pointOf('port', NOW_MS, { port }, { seq, state: port }));

    expect(await database('text').write(points)).toEqual([]);

    const rows = (await influx.query('text', 'SELECT * FROM port')).sort((a, b) => a.seq - b.seq);
    expect(rows.map(({ port }) => decodeURIComponent(port))).toEqual(names);
    // The client doubles the first backslash that stands before an apostrophe.
    const asStored = (name: string) => name.replaceAll('\n', ' ').replace("\\'", "\\\\'");
    expect(rows.map(({ state }) => state)).toEqual(names.map(asStored));
  });

  it('needs no more than the right to write, once the database exists', async () => {
    await influx.query('', `CREATE USER writer WITH PASSWORD 'w'`);
    const target = database('granted', `https://writer:w@127.0.0.1:${influx.port}`);
    await expect(target.write(estimates(1))).rejects.toThrow(/"granted" is missing and could not be created.*403/);

    await influx.query('', 'CREATE DATABASE granted; GRANT WRITE ON granted TO writer');
    await target.write(estimates(1));
    expect(await stored('granted')).toEqual([0]);
  });

  it('tells once of a database that has vanished, and not of one that is new', async () => {
    const [target, told] = [database('gone'), [] as string[]];
    target.onVanished = (name) => void told.push(name);
    await target.write(estimates(1));
    await influx.query('', 'DROP DATABASE gone');
    for (const count of [1, 2]) await target.write(estimates(count));
    expect([told, await stored('gone')]).toEqual([['gone'], [0, 1]]);
  });

  it('drops nothing when the fault lies with the login, the scheme or the database', async () => {
    const address = `127.0.0.1:${influx.port}`;
    await influx.query('', 'CREATE DATABASE bare; DROP RETENTION POLICY autogen ON bare');
    await expect(database('bare').write(estimates(2))).rejects.toThrow(/Internal Server Error.*its own log/);
    await expect(database('bare', `https://admin:no@${address}`).write(estimates(2))).rejects.toThrow('401');
    await expect(database('bare', `http://${address}`).write(estimates(2))).rejects.toThrow('400');
    await expect(open(`https://${address}/bare`).write(estimates(2))).rejects.toThrow('self-signed');
  });
});

describe('writing to a stand-in for other versions and for faults', () => {
  async function standIn(answer: (body: string, reply: ServerResponse, request: IncomingMessage) => unknown) {
    const server = createServer((request, reply) => void text(request).then((body) => answer(body, reply, request)));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    return `127.0.0.1:${(server.address() as AddressInfo).port}`;
  }

  it('sends a token as the password, and no login unless one is given', async () => {
    const seen: unknown[] = [];
    const address = await standIn((_, reply, { url, headers }) => {
      seen.push([url, headers.authorization]);
      reply.writeHead(204).end();
    });
    await open(`http://:abc==@${address}/radio`).write(estimates(1));
    await open(`http://${address}/proxied/radio`).write(estimates(1));
    expect(seen).toEqual([
      ['/write?db=radio&precision=ms&rp=', `Basic ${btoa('token:abc==')}`],
      ['/proxied/write?db=radio&precision=ms&rp=', undefined],
    ]);
  });

  it.each([400, 422])('finds the bad point when a server answers %i and stores none of the batch', async (status) => {
    const lines: string[] = [];
    const address = await standIn((body, reply) => {
      if (body.includes('seq=2')) return reply.writeHead(status).end('{"message":"field type conflict"}');
      lines.push(...body.split('\n'));
      reply.writeHead(204).end();
    });
    const refusals = await open(`http://${address}/radio`).write(estimates(4, 0));
    expect(refusals).toMatchObject([{ count: 1, point: { fields: { seq: 2 } } }]);
    expect(lines).toEqual([0, 1, 3].map((seq) => `estimate,site=mesa seq=${seq} ${seq}`));
  });

  it("takes a newer server's count of old points, without sending the batch again", async () => {
    let requests = 0;
    const message =
      'failure writing points to database: partial write: dropped 3 points outside retention policy of duration 1h0m0s' +
      ' - oldest point estimate,site=mesa at 1970-01-01T00:00:00Z dropped=3 for database: radio';
    const address = await standIn((_, reply) => reply.writeHead(422).end(JSON.stringify({ message, n: ++requests })));
    const refusals = await open(`http://${address}/radio`).write(estimates(4));
    expect({ refusals, requests }).toMatchObject({ refusals: [{ cause: 'point-too-old', count: 3 }], requests: 1 });
  });

  it.each([
    [500, 'no space left on device', 'Internal Server Error'],
    [503, 'overloaded', 'Service Unavailable'],
    [429, 'over quota', /429.*over quota/],
  ])('leaves %i to be retried, and says why', async (status, cause, message) => {
    const address = await standIn((_, reply) => reply.writeHead(status).end(cause));
    const target = open(`http://${address}/radio`);
    for (const count of [1, 2]) await expect(target.write(estimates(count))).rejects.toThrow(message);
  });

  it('gives up on a reply that is cut off', async () => {
    const address = await standIn((_, reply) =>
      reply.writeHead(200, { 'content-length': 100 }).write('{', () => reply.destroy()),
    );
    await expect(open(`http://${address}/radio`, { deadlineMs: 300 }).write(estimates(1))).rejects.toThrow(
      'no complete',
    );
  });

  it('gives up at once when the service stops', async () => {
    const stop = new AbortController();
    const address = await standIn(() => stop.abort());
    const target = open(`http://${address}/radio`, { deadlineMs: 1e9 });
    await expect(target.write(estimates(1), stop.signal)).rejects.toThrow('before the stop');
  });
});
