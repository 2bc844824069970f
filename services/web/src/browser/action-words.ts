// What operators did, in words.
import type { Action, Silence } from '@fringewatch/contracts';
import { clockOf, listed } from '@fringewatch/views';

export const minuteOf = (time: string | null, timeZone: string): string =>
  clockOf(timeZone)(Date.parse(time ?? '')).slice(0, -3);

export const scopeOf = ({ types, ports, comment }: Pick<Silence, 'types' | 'ports' | 'comment'>): string =>
  [types && listed(types), ports && `ports ${listed(ports)}`, comment]
    .flatMap((part) => (part ? ` · ${part}` : []))
    .join('');

function deedOf(action: Action, timeZone: string): string {
  switch (action.kind) {
    case 'acknowledge':
      return 'Acknowledged';
    case 'accept':
      return 'Accepted as normal';
    case 'silence':
      return `Silenced until ${minuteOf(action.silence.until, timeZone)}`;
    case 'end-silence':
      return 'Silence ended';
    case 'release':
      return 'Held alerts sent';
    case 'download':
      return `The ${action.what}${action.from && action.to ? ` of ${minuteOf(action.from, timeZone)} to ${minuteOf(action.to, timeZone)}` : ''} downloaded`;
    case 'label-path': {
      const { track, name, ignore } = action.label;
      return `Path #${track} ${[name !== undefined && `named “${name}”`, ignore && 'ignored'].filter(Boolean).join(' and ') || 'no longer named or ignored'}`;
    }
    case 'choose-anchor':
      return action.track === null ? 'The anchor left to the site file' : `Path #${action.track} made the anchor’s`;
    case 'relearn':
      return 'Learning afresh started';
  }
}

export function describeAction(action: Action, timeZone: string): string {
  const scope = action.kind === 'silence' ? scopeOf(action.silence) : 'comment' in action ? scopeOf(action) : '';
  return `${deedOf(action, timeZone)} by ${action.by}, ${minuteOf(action.time, timeZone)}${scope}`;
}
