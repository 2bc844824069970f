// Past the limit on open alerts, the least pressing ones are merged into one that stays open until it is accepted.
import { counted, SEVERITIES, type SiteEvent } from '@fringewatch/contracts';
import { type Alert, type AlertState, MOST_OPEN } from './alert.ts';

const rankOf = ({ event }: Alert): number => SEVERITIES.indexOf(event.severity ?? 'warning');

/** The oldest of those with the lowest severity. */
export const leastPressing = ({ open }: AlertState): Alert =>
  open
    .filter(({ isOverflow }) => !isOverflow)
    .reduce((least, alert) => (rankOf(alert) < rankOf(least) ? alert : least));

/** It starts as held, so that the notifier sends it as it sends any alert that nobody has had. */
export const overflowAlert = ({ id, site, time }: SiteEvent, openedMs: number): Alert => ({
  event: {
    ...{ schema: 1, id: `${id}-overflow`, site, time, type: 'changed', before: null, after: null },
    severity: 'critical',
    message:
      `More than ${counted(MOST_OPEN, 'alert')} are open, so the oldest of the least severe are merged into this one. ` +
      'Their causes may still last, and the list of events has them all',
  },
  ...{ openedMs, held: true, isOverflow: true },
});
