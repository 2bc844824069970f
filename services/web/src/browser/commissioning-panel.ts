import { counted } from '@fringewatch/views';
import { badge, html, setChildren } from '@fringewatch/views/browser';
import type { CheckedArray } from '../wire.ts';
import { minuteOf } from './action-words.ts';

export interface CommissioningPanel {
  element: HTMLElement;
  show(checked: CheckedArray | null, timeZone: string): void;
}

/** What `check` finds in the latest sweeps: one line at the foot of the page, or at its head if there is a mistake. */
export function commissioningPanel(): CommissioningPanel {
  const element = html('details', { class: 'panel array commissioning', 'aria-label': 'Commissioning', hidden: '' });
  let shown = 'null';
  return {
    element,
    show(checked, timeZone) {
      if (shown === JSON.stringify(checked)) return;
      shown = JSON.stringify(checked);
      element.hidden = !checked;
      if (!checked) return;
      const { ready, findings, notes, sweeps, to } = checked;
      const mistakes = findings.filter(({ kind }) => kind !== 'inconclusive');
      const verdict = ready
        ? badge('good', 'Ready')
        : mistakes.length > 0
          ? badge('warn', `${counted(mistakes.length, 'mistake')} in the array`)
          : badge('idle', 'Can’t tell from these sweeps');
      if (mistakes.length > 0 !== element.classList.contains('mistaken'))
        element.open = element.classList.toggle('mistaken');
      setChildren(element, [
        html('summary', {}, html('h2', {}, 'Commissioning'), verdict),
        ...findings.map(({ message }) => html('p', {}, message)),
        html(
          'p',
          { class: 'notes' },
          [`From ${counted(sweeps, 'sweep')} up to ${minuteOf(to, timeZone)}.`, ...notes].join(' '),
        ),
      ]);
    },
  };
}
