import { statSync } from 'node:fs';
import type { IncomingHttpHeaders } from 'node:http';
import { messageOf } from '@fringewatch/contracts';
import type { ServiceContext } from '@fringewatch/runtime';
import { hashToken, readUsers, type User } from './users.ts';

/** The users file as it is now. While it has an error nobody is let in, since the edit may have been to remove someone. */
export class KnownUsers {
  private users: User[] = [];
  private version = '';
  private error: string | undefined;

  constructor(
    private readonly path: string,
    private readonly context: Pick<ServiceContext, 'logger' | 'health'>,
  ) {
    context.health.probe('users', 'notice', () => this.problem);
  }

  get problem(): string | undefined {
    this.refresh();
    return this.error;
  }

  get all(): User[] {
    this.refresh();
    return this.users;
  }

  withToken({ authorization = '' }: IncomingHttpHeaders): User | undefined {
    const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
    return token === undefined ? undefined : this.all.find(({ tokenHash }) => tokenHash === hashToken(token));
  }

  private refresh(): void {
    try {
      const { ino, ctimeMs, size } = statSync(this.path);
      const version = `${ino} ${ctimeMs} ${size}`;
      if (version === this.version && this.error === undefined) return;
      [this.users, this.version, this.error] = [readUsers(this.path), version, undefined];
    } catch (error) {
      if (messageOf(error) !== this.error)
        this.context.logger.error({ error: messageOf(error) }, 'Nobody can log in until the users file is mended');
      [this.users, this.error] = [[], messageOf(error)];
    }
  }
}
