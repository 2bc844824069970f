import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { InputError } from '@fringewatch/contracts';
import {
  hashPassword,
  hashToken,
  newToken,
  readUsers,
  USER_ROLES,
  type UserRole,
  writeUsers,
} from '@fringewatch/web/users';
import { type Command, Option } from 'commander';
import { note, print } from '../output.ts';

interface Flags {
  role?: UserRole;
  token?: boolean;
  remove?: boolean;
}

const LEAST_PASSWORD_LENGTH = 8;

export function define(command: Command): void {
  command
    .description('Add, change or remove a user in the file of `run --users`. The password is read from standard input.')
    .argument('<file>', 'the users file, which is made if it is missing')
    .argument('<name>', "the user's or the script's name")
    .addOption(
      new Option('--role <role>', 'operators may also act on alerts (default: as before, or viewer)').choices(
        USER_ROLES,
      ),
    )
    .option('--token', 'print a new token for scripts, in place of asking for a password')
    .addOption(new Option('--remove', 'remove the user').conflicts(['role', 'token']))
    .action(user);
}

/** An `isOptional` password is not asked for at a terminal, and may be missing from a pipe. */
async function readPassword(isOptional: boolean): Promise<string | undefined> {
  const terminal = process.stdin.isTTY;
  if (terminal && isOptional) return undefined;
  if (terminal) process.stderr.write('Password: ');
  // What is typed is echoed into nothing.
  const output = new Writable({ write: (_text, _encoding, done) => done() });
  const lines = createInterface({ input: process.stdin, output, terminal });
  const { value = '' } = (await lines[Symbol.asyncIterator]().next()) as { value?: string };
  lines.close();
  if (terminal) note('');
  if (isOptional && value === '') return undefined;
  if (value.length < LEAST_PASSWORD_LENGTH)
    throw new InputError(`A password needs at least ${LEAST_PASSWORD_LENGTH} characters.`);
  return value;
}

async function user(path: string, name: string, { role, token: wantsToken, remove }: Flags): Promise<void> {
  const users = existsSync(path) ? readUsers(path) : [];
  const known = users.find((other) => other.name === name);
  const others = users.filter((other) => other !== known);
  if (remove && !known) throw new InputError(`${path} has no user ${name}.`);
  if (remove) return writeUsers(path, others);
  const token = wantsToken ? newToken() : undefined;
  const password = token ? undefined : await readPassword(known !== undefined && role !== undefined);
  const hash = token ? { tokenHash: hashToken(token) } : password && { passwordHash: await hashPassword(password) };
  const changed = { name, ...known, role: role ?? known?.role ?? 'viewer', ...hash };
  writeUsers(path, [...others, changed]);
  if (token) await print(`${token}\n`);
  note(
    `${name} is now ${changed.role === 'viewer' ? 'a viewer' : 'an operator'} in ${path}.${token ? ' The token is not shown again.' : ''}`,
  );
}
