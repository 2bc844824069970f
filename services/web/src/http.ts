// What the page's routes and the API's share.
import {
  describeProblem,
  InputError,
  messageOf,
  plainWords,
  problemsOf,
  quoted,
  type Site,
} from '@fringewatch/contracts';
import { parseTime } from '@fringewatch/formats/time';
import type { Logger } from '@fringewatch/runtime';
import type { FastifyInstance } from 'fastify';
import type { z } from 'zod';

/** Its message is for the client. */
export class HttpError extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }
}

const HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
};
const MOST_BODY_BYTES = 300_000;

export function prepareScope(scope: FastifyInstance, logger: Logger): void {
  scope.addHook('onRequest', (_request, reply, done) => done(void reply.headers(HEADERS)));
  // `curl -d` calls its JSON a form, and some clients call an empty body JSON.
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', { parseAs: 'string', bodyLimit: MOST_BODY_BYTES }, (_request, text, done) => {
    try {
      done(null, text === '' ? undefined : JSON.parse(text as string));
    } catch {
      done(new InputError('The body is not JSON'));
    }
  });
  scope.setErrorHandler((error: Partial<HttpError>, request, reply) => {
    const status = error instanceof InputError ? 400 : (error.statusCode ?? 500);
    if (status === 500) logger.error({ route: request.routeOptions.url, error: messageOf(error) }, 'A request failed');
    return reply
      .code(status)
      .headers(error.headers ?? {})
      .send({ error: status === 500 ? 'The request failed. The log says why' : error.message });
  });
}

export function checked<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
  const { data, error } = schema.safeParse(value, { error: plainWords });
  if (error) throw new InputError(problemsOf(error.issues.slice(0, 5)).map(describeProblem).join('; '));
  return data;
}

/** A time without a zone is the site's. */
export function timeIn(name: string, text: string, site: Site): number {
  try {
    // An offset's plus sign that was not escaped arrives as a space.
    return parseTime(text.replace(/(T[\d:.]+) (\d\d:?\d\d)$/, '$1+$2'), site);
  } catch {
    throw new InputError(`${name}: ${quoted(text)} is no time; write it as 2026-01-31T12:00:00Z`);
  }
}
