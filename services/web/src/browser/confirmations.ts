// The commands that ask only for a confirmation and a comment.
import { html } from '@fringewatch/views/browser';
import type { ListedAlert } from '../wire.ts';
import { commentInput, field, note, openDialog } from './dialog.ts';
import type { Change } from './operating.ts';

function confirm(change: Change, path: string, title: string, name: string, ...content: HTMLElement[]): void {
  const comment = commentInput();
  openDialog({
    title,
    content: [...content, field('Comment', comment)],
    action: { name, run: () => change('POST', path, { comment: comment.value || undefined }) },
  });
}

export function askToAcknowledge(change: Change, { id, message }: ListedAlert): void {
  const effect = note('It stays open, and others see that you are looking into it.');
  confirm(
    change,
    `alerts/${encodeURIComponent(id)}/acknowledge`,
    'Acknowledge this alert',
    'Acknowledge',
    html('p', {}, message),
    effect,
  );
}

export function askToAccept(change: Change, { id, message }: ListedAlert): void {
  const effect = note('It closes for everyone, and its cause counts as normal from now on. It can’t be opened again.');
  confirm(
    change,
    `alerts/${encodeURIComponent(id)}/accept`,
    'Accept this alert as normal',
    'Accept',
    html('p', {}, message),
    effect,
  );
}

export function askToRelearn(change: Change): void {
  const effect = note(
    'The site forgets what it has learnt of its paths and its array, and closes the alerts about paths. ' +
      'It reports no change of a path until it has learnt again. This can’t be undone.',
  );
  confirm(change, 'relearn', 'Learn this site afresh', 'Learn afresh', effect);
}
