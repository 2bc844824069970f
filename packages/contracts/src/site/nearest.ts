import editsBetween from 'damerau-levenshtein';

/** The known word that a mistyped one most likely means, if any is close. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const fold = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, '');
  const typed = fold(word.slice(0, 64));
  let [best, least]: [string | undefined, number] = [undefined, Math.max(1, typed.length / 3) + 0.01];
  for (const candidate of known) {
    const folded = fold(candidate);
    // People leave off a key's unit, or write another.
    const stem = fold(candidate.replace(/(?<=[a-z]{3})[A-Z][a-z]*$/, ''));
    const related = typed.length > 2 && (folded.includes(typed) || (stem.length > 2 && typed.startsWith(stem)));
    const edits = editsBetween(typed, folded).steps;
    const distance = related ? Math.min(edits, 0.9 + edits / 1000) : edits;
    if (distance < least && edits < Math.max(typed.length, folded.length)) [best, least] = [candidate, distance];
  }
  return best;
}
