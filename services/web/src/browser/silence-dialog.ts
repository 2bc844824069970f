import { EVENT_LOOKS, html } from '@fringewatch/views/browser';
import { commentInput, field, note, openDialog } from './dialog.ts';
import type { Change } from './operating.ts';

const HOURS = { '15 minutes': 0.25, '1 hour': 1, '2 hours': 2, '4 hours': 4, '8 hours': 8, '1 day': 24, '1 week': 168 };

const unlessEmpty = <Item>(items: Item[]): Item[] | undefined => (items.length > 0 ? items : undefined);

export function askToSilence(change: Change): void {
  const lengths = Object.entries(HOURS).map(([title, hours]) =>
    html('option', { value: hours, selected: hours === 1 ? '' : undefined }, title),
  );
  const length = html('select', {}, ...lengths);
  const ports = html('input', { placeholder: 'All, or such as a0, a1' });
  const comment = commentInput();
  const types = Object.entries(EVENT_LOOKS).map(([type, [, title]]) => ({
    title,
    box: html('input', { type: 'checkbox', value: type }),
  }));
  const asked = (): object => ({
    // The server counts the time, since this computer's clock may be wrong.
    forSeconds: 3600 * Number(length.value),
    types: unlessEmpty(types.filter(({ box }) => box.checked).map(({ box }) => box.value)),
    ports: unlessEmpty(
      ports.value
        .split(',')
        .map((name) => name.trim())
        .filter(Boolean),
    ),
    comment: comment.value || undefined,
  });
  openDialog({
    title: 'Silence this site',
    content: [
      note('Events are still recorded. An alert that is open when the silence ends is sent then.'),
      field('For', length),
      field('Comment', comment),
      field('Only these ports', ports),
      html(
        'fieldset',
        {},
        html('legend', {}, 'Only these events'),
        ...types.map(({ title, box }) => html('label', {}, box, title)),
      ),
    ],
    action: { name: 'Start the silence', run: () => change('POST', 'silences', asked()) },
  });
}
