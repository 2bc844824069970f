import type { Silence } from '@fringewatch/contracts';
import { clockOf, listed } from '@fringewatch/views';
import { badge, type Child, html, panel, setChildren, setText } from '@fringewatch/views/browser';
import { type ListedAlert, type SiteUpdate, SPANS } from '../wire.ts';
import { hashOf } from './address.ts';
import { helpLink } from './help-link.ts';
import { request } from './request.ts';
import { silenceDialog } from './silence-dialog.ts';

const TONES = { info: 'note', warning: 'warn', critical: 'bad' } as const;

export interface AlertsPanel {
  element: HTMLElement;
  show(update: SiteUpdate, timeZone: string): void;
}

const scopeOf = ({ types, ports, comment }: Pick<Silence, 'types' | 'ports' | 'comment'>): string =>
  [types && listed(types), ports && `ports ${listed(ports)}`, comment]
    .flatMap((part) => (part ? ` · ${part}` : []))
    .join('');

/** What is open and what is silenced now. `refresh` asks for an update at once. */
export function alertsPanel(site: string, refresh: () => void): AlertsPanel {
  const change = (method: string, path: string, body?: object): Promise<void> =>
    request(method, `api/v1/sites/${site}/${path}`, body).then(refresh);
  const dialog = silenceDialog((silence) => change('POST', 'silences', silence));
  const silence = html('button', {}, 'Silence…');
  const list = html('ul', { tabindex: 0, 'aria-label': 'Open alerts and silences' });
  const problem = html('p', { role: 'alert', class: 'problem' });
  let shown = '';
  silence.addEventListener('click', () => dialog.showModal());

  function button(name: string, method: string, path: string): HTMLElement {
    const made = html('button', {}, name);
    made.addEventListener('click', () => {
      setText(problem, '');
      change(method, path).catch((error: Error) => setText(problem, error.message));
    });
    return made;
  }

  function rowsOf({ alerts, openAlerts, silences, weeklySilences, viewer }: SiteUpdate, timeZone: string): Child[] {
    const when = (time: string | null): string => clockOf(timeZone)(Date.parse(time ?? '')).slice(0, -3);
    const alertRow = ({
      id,
      type,
      severity = 'warning',
      time,
      message,
      latest,
      acknowledged,
    }: ListedAlert): HTMLElement =>
      html(
        'li',
        {},
        badge(TONES[severity], severity),
        html(
          'a',
          { class: 'when', href: hashOf({ site, span: SPANS[0], moment: { event: id } }) },
          `since ${when(time)}`,
        ),
        html('p', {}, html('span', {}, message), ' ', helpLink({ type })),
        latest && html('p', { class: 'notes' }, `Since then: ${latest.message}`),
        acknowledged &&
          html(
            'p',
            { class: 'notes' },
            `Acknowledged by ${acknowledged.by}, ${when(acknowledged.time)}${scopeOf(acknowledged)}`,
          ),
        viewer.mayOperate &&
          html(
            'div',
            { class: 'buttons' },
            !acknowledged && button('Acknowledge', 'POST', `alerts/${encodeURIComponent(id)}/acknowledge`),
            button('Accept as normal', 'POST', `alerts/${encodeURIComponent(id)}/accept`),
          ),
      );
    const silenceRow = (own: Silence): HTMLElement =>
      html(
        'li',
        {},
        badge('idle', 'Silence'),
        viewer.mayOperate && button('End', 'DELETE', `silences/${own.id}`),
        html('p', { class: 'notes' }, `${when(own.from)} to ${when(own.until)}, by ${own.by}${scopeOf(own)}`),
      );
    return [
      ...silences.map(silenceRow),
      ...weeklySilences.map((own) =>
        html(
          'li',
          {},
          badge('idle', 'Weekly silence'),
          html('p', { class: 'notes' }, `Until ${own.until}${scopeOf(own)}`),
        ),
      ),
      ...alerts.toReversed().map(alertRow),
      openAlerts > alerts.length && html('li', { class: 'notes' }, `and ${openAlerts - alerts.length} older`),
      openAlerts === 0 && html('li', { class: 'notes' }, 'None is open.'),
    ];
  }

  return {
    element: panel('alerts', html('h2', {}, 'Alerts'), silence, problem, list, dialog),
    show(update, timeZone) {
      const { alerts, openAlerts, silences, weeklySilences, viewer } = update;
      // A row that was replaced every second would swallow clicks, and lose the keyboard's place.
      const now = JSON.stringify([alerts, openAlerts, silences, weeklySilences, viewer, timeZone]);
      if (now === shown) return;
      shown = now;
      silence.hidden = !viewer.mayOperate;
      const hadFocus = list.contains(document.activeElement);
      setChildren(list, rowsOf(update, timeZone));
      if (hadFocus) list.focus();
    },
  };
}
