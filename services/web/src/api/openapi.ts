import { z } from 'zod';
import type { Operation } from './operation.ts';
import { type SchemaName, SCHEMAS } from './schemas.ts';

function jsonSchemaOf(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: 'input' });
  return rest;
}

const json = (schema: object): object => ({ 'application/json': { schema } });
const named = (name: SchemaName): object => ({ $ref: `#/components/schemas/${name}` });

const listOf = (name: SchemaName): object => ({
  type: 'object',
  required: ['items', 'next'],
  properties: {
    items: { type: 'array', items: named(name) },
    next: { type: ['string', 'null'], description: 'The URL of the next page' },
  },
});

function described({ name, method, path, summary, query, body, status, gives, givesFile }: Operation): object {
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
  const { properties = {}, required = [] } = query ? jsonSchemaOf(query) : {};
  const inQuery = Object.entries(properties).map(([name, schema]) => ({
    name,
    in: 'query',
    ...(required.includes(name) && { required: true }),
    schema,
  }));
  const content = givesFile
    ? { [givesFile]: { schema: { type: 'string' } } }
    : gives && json(Array.isArray(gives) ? listOf(gives[0]) : named(gives));
  return {
    operationId: name,
    summary,
    parameters: [...inPath, ...inQuery],
    requestBody: body && { required: !body.safeParse({}).success, content: json(jsonSchemaOf(body)) },
    responses: {
      [status ?? 200]: { description: 'Done', content },
      ...(method !== 'get' && {
        202: { description: 'Logged. It takes effect once a backlog is worked off', content },
      }),
      default: { description: 'Refused, with the cause', content: json(named('Error')) },
    },
  };
}

export function openApiOf(operations: Operation[]): object {
  const paths: Record<string, object> = {};
  for (const operation of operations)
    paths[operation.path] = { ...paths[operation.path], [operation.method]: described(operation) };
  return {
    openapi: '3.1.0',
    info: { title: 'fringewatch', version: '1' },
    // Relative to this document, so that it holds under any path of a proxy.
    servers: [{ url: '.' }],
    security: [{}, { token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      schemas: Object.fromEntries(Object.entries(SCHEMAS).map(([name, schema]) => [name, jsonSchemaOf(schema)])),
    },
  };
}
