import swagger from '@fastify/swagger';
import type { FastifyInstance, FastifySchema } from 'fastify';
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod';
import { z } from 'zod';
import type { Operation } from './operation.ts';
import { SCHEMAS } from './schemas.ts';

for (const [id, schema] of Object.entries(SCHEMAS)) z.globalRegistry.add(schema, { ...schema.meta(), id });

const pageOf = (item: z.ZodType): z.ZodType =>
  z.looseObject({ items: z.array(item), next: z.string().nullable().describe('The URL of the next page') });

export function routeSchemaOf(operation: Operation): FastifySchema {
  const { name, method, summary, query, body, status = 200, gives, givesFile } = operation;
  const json = gives && (Array.isArray(gives) ? pageOf(SCHEMAS[gives[0]]) : SCHEMAS[gives]);
  const answer = (description: string, schema = givesFile ? z.string() : json, type = givesFile): object =>
    schema
      ? { description, content: { [type ?? 'application/json']: { schema } } }
      : z.undefined().describe(description);
  return {
    operationId: name,
    summary,
    ...(query && { querystring: query }),
    ...(body && { body }),
    response: {
      [status]: answer('Done'),
      ...(method !== 'get' && { 202: answer('Logged. It takes effect once a backlog is worked off') }),
      default: answer('Refused, with the cause', SCHEMAS.Error, 'application/json'),
    },
  };
}

/** Makes `scope.swagger()` describe the routes that are added from now on. */
export async function describeRoutes(scope: FastifyInstance, root: string): Promise<void> {
  // The schemas only describe. Each operation checks its own input, in order to name a mistake in plain words.
  scope.setValidatorCompiler(() => () => true);
  scope.setSerializerCompiler(() => (answer) => JSON.stringify(answer));
  await scope.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'fringewatch', version: '1' },
      // Relative to this document, so that it holds under any path of a proxy.
      servers: [{ url: '.' }],
      security: [{}, { token: [] }],
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    },
    stripBasePath: false,
    transform: (route) => jsonSchemaTransform({ ...route, url: route.url.slice(root.length) }),
    transformObject: jsonSchemaTransformObject,
  });
}
