import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { FastifyRequest } from 'fastify';

declare module 'fastify' {
  interface FastifyInstance {
    access: Access;
  }
}

export interface AccessSettings {
  /** Names under which the server is reached, besides this computer's own. */
  hosts?: string[];
  /** The page's address, where the operator has given it. */
  publicUrl?: string;
}

const nameIn = (host: string): string | undefined => URL.parse(`http://${host}`)?.hostname.replace(/^\[|\]$|\.$/g, '');

/** What every route of a process's HTTP server knows of who may read. */
export class Access {
  readonly publicUrl: URL | undefined;
  /** Each knows one way of being logged in. There are none where no login is set. */
  readonly logins = new Set<(request: FastifyRequest) => boolean>();
  private readonly hosts: Set<string | undefined>;

  constructor({ hosts = [], publicUrl }: AccessSettings = {}) {
    this.publicUrl = publicUrl === undefined ? undefined : new URL(publicUrl);
    const own = ['localhost', hostname(), `${hostname().split('.')[0]}.local`];
    this.hosts = new Set([...own, ...hosts, this.publicUrl?.host ?? 'localhost'].map(nameIn));
  }

  isLoggedIn(request: FastifyRequest): boolean {
    return [...this.logins].some((knows) => knows(request));
  }

  /**
   * A web site can point a name of its own at this computer, and its page can then read our answers. A browser sends that
   * name as `Host`, so without a login nothing is served under a name that we don't know.
   */
  whyForeign({ headers: { host } }: FastifyRequest): string | undefined {
    const name = host === undefined ? 'localhost' : nameIn(host);
    if (name !== undefined && (isIP(name) !== 0 || name.endsWith('.localhost') || this.hosts.has(name)))
      return undefined;
    return 'This server is not known under that name. Give the name in --public-url or --allow-hosts';
  }
}
