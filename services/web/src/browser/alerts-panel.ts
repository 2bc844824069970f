import type { Silence, WeeklySilence } from '@fringewatch/contracts';
import { badge, type Child, html, panel, setChildren } from '@fringewatch/views/browser';
import { type ListedAlert, type SiteUpdate, SPANS } from '../wire.ts';
import { minuteOf, scopeOf } from './action-words.ts';
import { hashOf } from './address.ts';
import { askToAccept, askToAcknowledge } from './confirmations.ts';
import { button, note, openDialog } from './dialog.ts';
import { helpLink } from './help-link.ts';
import type { Change } from './operating.ts';
import { askToSilence } from './silence-dialog.ts';

const TONES = { info: 'note', warning: 'warn', critical: 'bad' } as const;

export interface AlertsPanel {
  element: HTMLElement;
  /** The alert of the `opened` event comes first, since that is what the reader came for. */
  show(update: SiteUpdate, timeZone: string, opened?: string): void;
}

/** What is open and what is silenced now. `tools` stand under them. */
export function alertsPanel(site: string, change: Change, tools: HTMLElement): AlertsPanel {
  const silence = button('Silence…', () => askToSilence(change));
  const alertList = html('ul', { class: 'open', tabindex: 0, 'aria-label': 'Open alerts' });
  const silenceList = html('ul', { class: 'silences', tabindex: 0, 'aria-label': 'Silences' });
  const shown = new Map<HTMLElement, string>();

  function alertRow(alert: ListedAlert, timeZone: string, mayOperate: boolean): HTMLElement {
    const { id, type, severity = 'warning', time, message, latest, acknowledged } = alert;
    return html(
      'li',
      {},
      badge(TONES[severity], severity),
      html(
        'a',
        { class: 'when', href: hashOf({ site, span: SPANS[0], moment: { event: id } }) },
        `since ${minuteOf(time, timeZone)}`,
      ),
      html('p', {}, html('span', {}, message), ' ', helpLink({ type })),
      latest && note(`Since then: ${latest.message}`),
      acknowledged &&
        note(`Acknowledged by ${acknowledged.by}, ${minuteOf(acknowledged.time, timeZone)}${scopeOf(acknowledged)}`),
      mayOperate &&
        html(
          'div',
          { class: 'buttons' },
          !acknowledged && button('Acknowledge…', () => askToAcknowledge(change, alert)),
          button('Accept as normal…', () => askToAccept(change, alert)),
        ),
    );
  }

  function silenceRow(own: Silence, timeZone: string, mayOperate: boolean): HTMLElement {
    const text = `${minuteOf(own.from, timeZone)} to ${minuteOf(own.until, timeZone)}, by ${own.by}${scopeOf(own)}`;
    const askToEnd = (): void =>
      openDialog({
        title: 'End this silence',
        content: [html('p', {}, text), note('The alerts that it has held back are sent now.')],
        action: { name: 'End the silence', run: () => change('DELETE', `silences/${own.id}`) },
      });
    return html('li', {}, badge('idle', 'Silence'), mayOperate && button('End…', askToEnd), note(text));
  }

  const weeklyRow = (own: WeeklySilence): HTMLElement =>
    html('li', {}, badge('idle', 'Weekly silence'), note(`Until ${own.until}${scopeOf(own)}`));

  /** Rows that were replaced every second would swallow clicks, and lose the keyboard's place. */
  function fill(list: HTMLElement, facts: unknown[], rows: () => Child[]): void {
    if (shown.get(list) === JSON.stringify(facts)) return;
    shown.set(list, JSON.stringify(facts));
    const hadFocus = list.contains(document.activeElement);
    setChildren(list, rows());
    if (hadFocus) list.focus();
  }

  return {
    element: panel('alerts', html('h2', {}, 'Alerts'), silence, alertList, silenceList, tools),
    show({ alerts, openAlerts, silences, weeklySilences, viewer: { mayOperate } }, timeZone, opened) {
      const isOpened = ({ id, latest }: ListedAlert): number =>
        Number(opened !== undefined && (id === opened || latest?.id === opened));
      silence.hidden = !mayOperate;
      fill(alertList, [alerts, openAlerts, mayOperate, timeZone, opened], () => [
        ...alerts
          .toReversed()
          .sort((a, b) => isOpened(b) - isOpened(a))
          .map((alert) => alertRow(alert, timeZone, mayOperate)),
        openAlerts > alerts.length && html('li', { class: 'notes' }, `and ${openAlerts - alerts.length} older`),
        openAlerts === 0 && html('li', { class: 'notes' }, 'None is open.'),
      ]);
      fill(silenceList, [silences, weeklySilences, mayOperate, timeZone], () => [
        ...silences.map((own) => silenceRow(own, timeZone, mayOperate)),
        ...weeklySilences.map(weeklyRow),
      ]);
      silenceList.hidden = silences.length + weeklySilences.length === 0;
    },
  };
}
