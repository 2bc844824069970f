import { fastify, type FastifyInstance, type FastifyRequest } from 'fastify';
import { Access } from './access.ts';
import type { Health, Problem } from './health.ts';
import type { Metrics } from './metrics.ts';
import type { TlsFiles } from './server.ts';

const HIDDEN = 'the log has the details, as does this report for a client that may read';

/** The process's one HTTP server, with `/healthz`, `/readyz` and `/metrics`. */
export function createHttpServer(
  health: Health,
  metrics: Metrics,
  hideSecrets: (text: string) => string,
  tls?: TlsFiles,
  access = new Access(),
): FastifyInstance {
  // A viewer that has stopped reading must not hold up a stop.
  const http = fastify({ forceCloseConnections: true, https: tls ?? null });
  http.decorate('access', access);
  const seesAll = (request: FastifyRequest): boolean =>
    access.logins.size > 0 ? access.isLoggedIn(request) : access.whyForeign(request) === undefined;
  // A supervisor needs only the status. A problem's text may quote a path or an address, and a source's name ends in one.
  const shown = (problems: Problem[], request: FastifyRequest): Problem[] =>
    seesAll(request)
      ? problems.map(({ name, problem }) => ({ name, problem: hideSecrets(problem) }))
      : problems.map(({ name }) => ({ name: name.split(' ')[0], problem: HIDDEN }));
  const route = (path: string, find: () => Problem[]): unknown =>
    http.get(path, (request, reply) => {
      const problems = shown(find(), request);
      const ok = problems.length === 0;
      return reply
        .code(ok ? 200 : 503)
        .header('cache-control', 'no-store')
        .send({ ok, problems, notices: shown(health.problems('notice'), request) });
    });
  route('/healthz', () => health.stalled());
  route('/readyz', () => health.problems('ready'));
  http.get('/metrics', async (request, reply) => {
    const error = access.isLoggedIn(request) ? undefined : access.whyForeign(request);
    if (error !== undefined) return reply.code(403).send({ error });
    return reply.type(metrics.registry.contentType).send(await metrics.text());
  });
  return http;
}
