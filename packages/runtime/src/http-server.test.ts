import { afterEach, expect, it, vi } from 'vitest';
import { Health } from './health.ts';
import { Metrics } from './metrics.ts';
import { createHttpServer } from './http-server.ts';

afterEach(() => vi.useRealTimers());

function serve() {
  const health = new Health();
  const http = createHttpServer(health, new Metrics(), (text) => text.replace('sesame', '***'));
  const get = async (url: string) => {
    const reply = await http.inject(url);
    return [reply.statusCode, reply.json()];
  };
  return { health, get };
}

it('/healthz fails while a loop is stalled', async () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  const { health, get } = serve();
  const pulse = health.pulse('mesa/monitor');
  expect(await get('/healthz')).toMatchObject([200, { ok: true }]);
  vi.advanceTimersByTime(121_000);
  expect(await get('/healthz')).toMatchObject([503, { problems: [{ name: 'mesa/monitor' }] }]);
  pulse.heartbeat();
  expect(await get('/healthz')).toMatchObject([200, { ok: true }]);
});

it('a server that is away fails /readyz alone, and a notice fails neither', async () => {
  const { health, get } = serve();
  health.probe('webhook', 'notice', () => 'refused sesame');
  const remove = health.probe('mqtt', 'ready', () => 'down');
  expect(await get('/readyz')).toMatchObject([503, { problems: [{ name: 'mqtt', problem: 'down' }] }]);
  expect(await get('/healthz')).toMatchObject([200, { ok: true }]);
  remove();
  expect(await get('/readyz')).toEqual([
    200,
    { ok: true, problems: [], notices: [{ name: 'webhook', problem: 'refused ***' }] },
  ]);
});
