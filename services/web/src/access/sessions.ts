import { randomBytes } from 'node:crypto';
import type { Archive } from '@fringewatch/archive';
import { messageOf } from '@fringewatch/contracts';
import type { Logger } from '@fringewatch/runtime';
import { hashToken, type User } from './users.ts';

export const SESSION_SECONDS = 30 * 86_400;
/** Beyond this, a login ends the user's oldest session. */
const MOST_PER_USER = 100;
const SAVE_AGAIN_MS = 5000;
const NOTE = 'sessions';

interface Session {
  idHash: string;
  name: string;
}

/** A new password ends the sessions of the old one. */
const markOf = ({ name, passwordHash }: User): string => hashToken(`${name} ${passwordHash}`);

/** The browsers that are logged in. They are stored, so that a page on a wall stays logged in through a restart. */
export class Sessions {
  private open: Session[];

  constructor(
    private readonly archive: Archive,
    private readonly logger: Logger,
  ) {
    this.open = archive.note<Session[]>(NOTE) ?? [];
  }

  /** Returns the cookie's value, which must be signed. */
  begin(user: User, users: readonly User[]): string {
    const id = randomBytes(16).toString('base64url');
    const own = [...this.open.filter(({ name }) => name === user.name), { idHash: hashToken(id), name: user.name }];
    const others = this.open.filter(({ name }) => name !== user.name && users.some((known) => known.name === name));
    this.open = [...others, ...own.slice(-MOST_PER_USER)];
    this.save();
    return JSON.stringify([markOf(user), Date.now() + 1000 * SESSION_SECONDS, id]);
  }

  userOf(value: string | null, users: readonly User[]): User | undefined {
    const { mark, untilMs, session } = this.read(value);
    return session && Date.now() < untilMs ? users.find((user) => markOf(user) === mark) : undefined;
  }

  end(value: string | null): void {
    const { session } = this.read(value);
    if (!session) return;
    this.open = this.open.filter((other) => other !== session);
    this.save();
  }

  private read(value: string | null): { mark?: string; untilMs: number; session?: Session } {
    const [mark, untilMs = 0, id = ''] = JSON.parse(value ?? '[]') as [string?, number?, string?];
    const hash = hashToken(id);
    return { mark, untilMs, session: this.open.find(({ idHash }) => idHash === hash) };
  }

  /** A full disk must keep nobody from logging in or out. */
  private save(): void {
    try {
      this.archive.setNote(NOTE, this.open);
    } catch (error) {
      this.logger.warn({ error: messageOf(error) }, 'The sessions will be stored later');
      setTimeout(() => this.save(), SAVE_AGAIN_MS).unref();
    }
  }
}
