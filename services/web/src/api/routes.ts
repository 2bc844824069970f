import type { FastifyInstance } from 'fastify';
import { PUBLIC } from '../access/guard.ts';
import { isProxied } from '../access/origin.ts';
import { HttpError } from '../http.ts';
import { type Served, siteNamed } from '../served.ts';
import { submit } from '../site/submit.ts';
import { describeRoutes, routeSchemaOf } from './openapi.ts';
import type { Download } from './operation.ts';
import { OPERATIONS } from './operations.ts';

const ROOT = '/api/v1';

export async function addApiRoutes(scope: FastifyInstance, served: Served): Promise<void> {
  scope.get(`${ROOT}/openapi.json`, PUBLIC, () => scope.swagger());
  scope.all(`${ROOT}/*`, () => {
    throw new HttpError(404, `No such route. They are described at ${ROOT}/openapi.json`);
  });
  await describeRoutes(scope, ROOT);
  for (const operation of OPERATIONS) {
    scope.route<{ Params: { site?: string; id?: string } }>({
      method: operation.method.toUpperCase(),
      url: ROOT + operation.path.replace(/\{(\w+)\}/g, ':$1'),
      schema: routeSchemaOf(operation),
      async handler(request, reply) {
        const { params, query, body } = request;
        const [pageUrl, by] = [await served.pageUrl, served.guard.authorOf(request)];
        const sites = [...served.sites.values()];
        const live = params.site === undefined ? sites[0] : siteNamed(served, params.site);
        // Behind a proxy, only --public-url tells where the client reached us.
        const base = (!isProxied(request) && URL.parse(`${request.protocol}://${request.host}/`)) || pageUrl;
        let status: number = operation.status ?? 200;
        const answer = await operation.answer({
          ...{ sites, live, query, body, pageUrl, by, id: params.id ?? '', url: new URL(`.${request.url}`, base) },
          ...{ jobs: served.jobs, checks: served.checks },
          async submit(command) {
            if (!(await submit(served.context, live, command, by))) status = 202;
          },
        });
        if (!operation.givesFile) return reply.code(status).send(answer);
        const { name, content } = answer as Download;
        return reply
          .type(`${operation.givesFile}; charset=utf-8`)
          .header('content-disposition', `attachment; filename="${name}"`)
          .send(content);
      },
    });
  }
}
