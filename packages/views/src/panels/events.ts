import type { EventType, SiteEvent } from '@fringewatch/contracts';
import type { Layout, PlacedEvent } from '@fringewatch/contracts/history';
import { clockOf, frameNoun } from '../data/words.ts';
import { badge, type Tone } from '../draw/badge.ts';
import { html, panel } from '../draw/dom.ts';

export const EVENT_LOOKS: Record<EventType, [tone: Tone, title: string]> = {
  appeared: ['note', 'Appeared'],
  vanished: ['note', 'Vanished'],
  moved: ['note', 'Moved'],
  level: ['note', 'Level'],
  changed: ['note', 'Changed'],
  'port-fault': ['bad', 'Port fault'],
  'port-recovered': ['good', 'Port recovered'],
  'poor-fit': ['warn', 'Poor fit'],
  'fit-recovered': ['good', 'Fit recovered'],
  silent: ['bad', 'Silent'],
  resumed: ['good', 'Resumed'],
  'signal-lost': ['bad', 'Signal lost'],
  'signal-low': ['warn', 'Signal low'],
  'signal-restored': ['good', 'Signal restored'],
};

export function eventBadge({ type, track }: SiteEvent): HTMLElement {
  const [tone, title] = EVENT_LOOKS[type];
  return badge(tone, track === undefined ? title : `#${track} ${title.toLowerCase()}`);
}

export interface EventsPanel {
  element: HTMLElement;
  /** Oldest first. */
  show(events: PlacedEvent[]): void;
}

/** With `seek`, a click on an event goes there. */
export function eventsPanel(
  layout: Layout,
  timed: boolean,
  seek?: (at: number, event: SiteEvent) => void,
): EventsPanel {
  const clock = clockOf(layout.timeZone);
  const list = html('ol');
  const empty = html('p', { class: 'notes' }, 'No events.');
  const log = html('div', { role: 'log', tabindex: 0, 'aria-label': 'Events, newest first' }, list, empty);
  const rows = new Map<string, HTMLElement>();

  function rowOf({ at, event }: PlacedEvent): HTMLElement {
    const when = html(
      seek ? 'button' : 'span',
      { class: 'when' },
      event.time === null ? `${frameNoun(layout)} ${at}` : clock(at),
    );
    const silenced = event.silenced === true && html('span', { class: 'notes' }, ' (silenced)');
    const row = html('li', {}, eventBadge(event), when, html('p', {}, event.message, silenced));
    if (seek) row.addEventListener('click', () => seek(at, event));
    return row;
  }

  return {
    element: panel('events', html('h2', {}, 'Events'), timed && html('span', { class: 'key' }, layout.timeZone), log),
    // Rows stay in place, so that a screen reader announces only the new ones.
    show(events) {
      const ids = new Set(events.map(({ event }) => event.id));
      for (const [id, row] of rows) {
        if (ids.has(id)) continue;
        row.remove();
        rows.delete(id);
      }
      let older: HTMLElement | null = null;
      for (const placed of events) {
        const row: HTMLElement = rows.get(placed.event.id) ?? list.insertBefore(rowOf(placed), older);
        rows.set(placed.event.id, (older = row));
      }
      empty.hidden = events.length > 0;
    },
  };
}
