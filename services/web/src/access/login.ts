import { randomBytes } from 'node:crypto';
import cookies, { Signer } from '@fastify/cookie';
import type { Archive } from '@fringewatch/archive';
import type { ServiceContext } from '@fringewatch/runtime';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { checked, HttpError } from '../http.ts';
import { PAGE_HEADER } from '../wire.ts';
import { Guesses } from './guesses.ts';
import { KnownUsers } from './known-users.ts';
import { clientAddressOf, cookieScopeOf } from './origin.ts';
import { SESSION_SECONDS, Sessions } from './sessions.ts';
import { hashToken, passwordFits, readUsers, type User } from './users.ts';

const KEY_NOTE = 'session key';
const USERS_BROKEN = "The users file has an error, so nobody is let in until it is mended. The server's log says more";
const loginSchema = z.strictObject({ name: z.string().max(64), password: z.string().max(1024) });

/** Marks a route that needs no login. */
export const PUBLIC = { config: { isPublic: true } };

const unauthorised = (message: string): HttpError => new HttpError(401, message, { 'www-authenticate': 'Bearer' });

/** Knows a request's user, by a token or by the cookie of a session. */
export class Login {
  private readonly users: KnownUsers;
  private readonly sessions: Sessions;
  private readonly guesses = new Guesses();
  private readonly signer: Signer;
  private readonly cookie: string;

  constructor(
    usersFile: string,
    archive: Archive,
    private readonly context: ServiceContext,
  ) {
    // A file with an error stops the start.
    readUsers(usersFile);
    this.users = new KnownUsers(usersFile, context);
    this.sessions = new Sessions(archive, context.logger);
    const key = archive.note<string>(KEY_NOTE) ?? randomBytes(32).toString('base64url');
    archive.setNote(KEY_NOTE, key);
    this.signer = new Signer(key);
    // Browsers share cookies between the ports of a host.
    this.cookie = `fringewatch-${hashToken(key).slice(-8)}`;
    context.http.access.logins.add((request) => this.userOf(request) !== undefined);
  }

  async addRoutes(scope: FastifyInstance): Promise<void> {
    await scope.register(cookies);
    const optionsOf = (request: FastifyRequest): object => ({
      ...cookieScopeOf(request),
      httpOnly: true,
      sameSite: 'strict',
    });
    scope.post('/page/login', PUBLIC, async (request, reply) => {
      const session = this.signer.sign(this.sessions.begin(await this.logIn(request), this.users.all));
      return reply.setCookie(this.cookie, session, { ...optionsOf(request), maxAge: SESSION_SECONDS }).send({});
    });
    scope.post('/page/logout', PUBLIC, (request, reply) => {
      this.sessions.end(this.sessionOf(request));
      return reply.clearCookie(this.cookie, optionsOf(request)).send({});
    });
  }

  /** A token that is not ours may be a proxy's, and leaves the cookie to decide. */
  userOf(request: FastifyRequest): User | undefined {
    return this.users.withToken(request.headers) ?? this.sessions.userOf(this.sessionOf(request), this.users.all);
  }

  refusalOf(request: FastifyRequest, isChange: boolean): HttpError | undefined {
    const needs = (what: string): HttpError => unauthorised(this.users.problem === undefined ? what : USERS_BROKEN);
    // Another site's page can make a browser send its cookie, but not a header of our own.
    if (isChange && !this.users.withToken(request.headers) && !(PAGE_HEADER in request.headers))
      return needs('Send a valid token as "Authorization: Bearer TOKEN"');
    if ('isPublic' in request.routeOptions.config) return undefined;
    const user = this.userOf(request);
    if (!user) return needs('Log in, or send a valid token as "Authorization: Bearer TOKEN"');
    return isChange && user.role !== 'operator'
      ? new HttpError(403, `${user.name} may view, but not make changes`)
      : undefined;
  }

  private sessionOf({ headers }: FastifyRequest): string | null {
    return this.signer.unsign(cookies.fastifyCookie.parse(headers.cookie ?? '')[this.cookie] ?? '').value;
  }

  private async logIn(request: FastifyRequest): Promise<User> {
    const { name, password } = checked(loginSchema, request.body);
    if (this.users.problem !== undefined) throw new HttpError(503, USERS_BROKEN);
    const user = this.users.all.find((known) => known.name === name);
    if ((await this.guesses.check(request, name, () => passwordFits(password, user?.passwordHash))) && user)
      return user;
    this.context.logger.warn({ address: clientAddressOf(request) }, 'A login failed');
    throw new HttpError(401, 'Wrong name or password');
  }
}
