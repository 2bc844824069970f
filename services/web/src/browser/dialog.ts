import { type Child, html, setText } from '@fringewatch/views/browser';

interface Asking {
  title: string;
  content: Child[];
  /** Absent in a dialog that only shows something. `run` rejects with what to tell the user. */
  action?: { name: string; run(): Promise<unknown> };
}

export const field = (title: string, control: HTMLElement): HTMLElement => html('label', {}, title, control);
export const note = (text: string): HTMLElement => html('p', { class: 'notes' }, text);
export const commentInput = (): HTMLInputElement => html('input', { maxlength: 500 });

export function button(name: string, onClick: () => void): HTMLElement {
  const made = html('button', {}, name);
  made.addEventListener('click', onClick);
  return made;
}

/** A dialog lasts for one opening, so nothing that was typed or that went wrong is left for the next. */
export function openDialog({ title, content, action }: Asking): void {
  const problem = html('p', { role: 'alert', class: 'problem' });
  const confirm = html('button', {}, action?.name ?? '');
  const cancel = html('button', { type: 'button' }, action ? 'Cancel' : 'Close');
  const buttons = html('div', { class: 'buttons' }, action !== undefined && confirm, cancel);
  const form = html('form', {}, html('h2', {}, title), ...content, problem, buttons);
  const dialog = html('dialog', { 'aria-label': title }, form);
  let isBusy = false;
  cancel.addEventListener('click', () => dialog.close());
  dialog.addEventListener('close', () => dialog.remove());
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    if (isBusy || !action) return;
    isBusy = true;
    confirm.ariaDisabled = 'true';
    setText(problem, '');
    action.run().then(
      () => dialog.close(),
      (error: Error) => {
        [isBusy, confirm.ariaDisabled] = [false, null];
        setText(problem, error.message);
      },
    );
  });
  document.body.append(dialog);
  dialog.showModal();
}

/** For when the screen that a dialog was about has gone. */
export function closeDialogs(): void {
  for (const dialog of document.querySelectorAll('dialog')) dialog.close();
}
