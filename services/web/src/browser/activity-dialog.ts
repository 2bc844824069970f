import { html, setChildren } from '@fringewatch/views/browser';
import { type ListedAction, SPANS } from '../wire.ts';
import { describeAction } from './action-words.ts';
import { hashOf } from './address.ts';
import { note, openDialog } from './dialog.ts';
import { request } from './request.ts';

/** Who did what, also about alerts that have closed. */
export function showActivity(site: string, timeZone: string): void {
  const list = html('ol', { class: 'activity', tabindex: 0, 'aria-label': 'What operators did, newest first' });
  const rowOf = ({ action, about }: ListedAction): HTMLElement =>
    html(
      'li',
      {},
      html('p', {}, describeAction(action, timeZone)),
      'alert' in action &&
        about !== undefined &&
        html('a', { href: hashOf({ site, span: SPANS[0], moment: { event: action.alert } }) }, about),
    );
  openDialog({ title: 'Who did what', content: [note(`The latest come first. Times are in ${timeZone}.`), list] });
  request<ListedAction[]>('GET', `page/sites/${encodeURIComponent(site)}/actions`).then(
    (actions) =>
      setChildren(list, actions.length > 0 ? actions.map(rowOf) : [html('li', {}, 'Nobody has done anything yet.')]),
    ({ message }: Error) => setChildren(list, [html('li', { class: 'problem' }, message)]),
  );
}
