/** Every entry, or only the one that a flag names. */
export function named<Value>(all: Record<string, Value>, name?: string): [string, Value][] {
  if (name === undefined) return Object.entries(all);
  if (Object.hasOwn(all, name)) return [[name, all[name]]];
  console.error(`There is no "${name}". Choose from: ${Object.keys(all).join(', ')}.`);
  process.exit(2);
}
