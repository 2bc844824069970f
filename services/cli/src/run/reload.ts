import { isDeepStrictEqual } from 'node:util';
import { InputError, type Site } from '@fringewatch/contracts';
import type { Role } from '@fringewatch/runtime';

const DESTINATION_KEYS: (keyof Site)[] = ['webhooks', 'emails', 'alertmanagers', 'silences'];
const SOLVING_KEYS: (keyof Site)[] = ['alerts', 'anchor', 'sector', 'model'];
/** The keys that can't matter to a role. It goes on undisturbed when no other has changed. */
const IGNORED_KEYS: Partial<Record<Role, (keyof Site)[]>> = {
  acquisition: [...DESTINATION_KEYS, ...SOLVING_KEYS, 'offsetsDb'],
  windowing: [...DESTINATION_KEYS, ...SOLVING_KEYS, 'offsetsDb'],
  solver: DESTINATION_KEYS,
  monitor: DESTINATION_KEYS,
  recorder: DESTINATION_KEYS,
};

export function isAffected(role: Role, old: readonly Site[], fresh: readonly Site[]): boolean {
  // The page gets its sites from the archive's keeper, which takes up an edit while it runs.
  if (role === 'web') return false;
  const seen = (site: Site): object => ({
    ...site,
    ...Object.fromEntries((IGNORED_KEYS[role] ?? []).map((key) => [key, null])),
  });
  // A secret or a template of the notifier's may have changed in a file of its own.
  return role === 'notifier' || !isDeepStrictEqual(old.map(seen), fresh.map(seen));
}

/** Throws what would stop a role from starting again, before any has been stopped. */
export async function checkReloadable(
  roles: readonly Role[],
  old: readonly Site[],
  fresh: readonly Site[],
): Promise<void> {
  const renamed = old.find(({ id }, index) => fresh[index].id !== id);
  if (renamed) throw new InputError(`Site "${renamed.id}" has a new name, which takes a restart.`);
  if (!roles.includes('notifier')) return;
  const { destinationsOf } = await import('@fringewatch/notifier');
  for (const site of fresh) destinationsOf(site, process.env);
}
