import type { Archive } from '@fringewatch/archive';
import type { ServiceContext } from '@fringewatch/runtime';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { HttpError } from '../http.ts';
import type { Viewer } from '../wire.ts';
import { Login } from './login.ts';
import { whyNotLocal } from './origin.ts';

export { PUBLIC } from './login.ts';

/** Who may read, and who may make changes. */
export class Guard {
  private readonly login: Login | undefined;

  constructor(usersFile: string | undefined, archive: Archive, context: ServiceContext) {
    this.login = usersFile === undefined ? undefined : new Login(usersFile, archive, context);
  }

  async protect(scope: FastifyInstance): Promise<void> {
    scope.addHook('onRequest', (request, _reply, done) => {
      const isChange = request.method !== 'GET' && request.method !== 'HEAD';
      done(this.login ? this.login.refusalOf(request, isChange) : refusalWithoutLogin(request, isChange));
    });
    await this.login?.addRoutes(scope);
  }

  viewerOf(request: FastifyRequest): Viewer {
    if (!this.login) return { name: null, mayOperate: whyNotLocal(request) === undefined };
    const user = this.login.userOf(request);
    return { name: user?.name ?? null, mayOperate: user?.role === 'operator' };
  }

  /** Whom to record as having made a change. With no login, a name is only the client's word. */
  authorOf(request: FastifyRequest): string {
    const claimed = /^[\w.@-]{1,64}$/.exec(String(request.headers['x-fringewatch-user'] ?? ''));
    return this.login?.userOf(request)?.name ?? (claimed ? `local:${claimed[0]}` : 'local');
  }
}

function refusalWithoutLogin(request: FastifyRequest, isChange: boolean): HttpError | undefined {
  const cause = isChange ? whyNotLocal(request) : undefined;
  const refusal =
    cause === undefined
      ? request.server.access.whyForeign(request)
      : `This change needs a login, since ${cause}. See --users`;
  return refusal === undefined ? undefined : new HttpError(403, refusal);
}
