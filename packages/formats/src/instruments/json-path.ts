import { InputError, messageOf, quoted } from '@fringewatch/contracts';
import { compile, type JSONPathQuery } from 'json-p3';

/** What stands in brackets, and each name that follows the start or a single dot. */
const STEPS = /\[\?.*\]|\[(?:"[^"]*"|'[^']*'|[^\]])*\]|(?<!\.)(?:^|\.)(?!\*)([^.[\]]+)/g;

/**
 * Compiles a JSONPath of RFC 9535. The leading `$` may be left out, and a name after a dot may have any characters,
 * or be the number of a list's item. Throws an InputError for anything else.
 */
export function jsonPathOf(path: string): JSONPathQuery {
  const steps = path.replace(/^\$(?=[.[]|$)/, '').replace(STEPS, (step, name?: string) => {
    if (name === undefined) return step;
    return /^(0|[1-9]\d{0,8})$/.test(name) ? `["${name}",${name}]` : `[${JSON.stringify(name)}]`;
  });
  try {
    return compile(`$${steps}`);
  } catch (error) {
    throw new InputError(`${quoted(path)} is no JSONPath: ${messageOf(error)}`);
  }
}
