import { html, setText } from '@fringewatch/views/browser';
import { request } from './request.ts';

export function loginForm(onLogin: () => void): HTMLElement {
  const name = html('input', { autocomplete: 'username', autocapitalize: 'none', required: '' });
  const password = html('input', { type: 'password', autocomplete: 'current-password', required: '' });
  const problem = html('p', { role: 'alert', class: 'problem' });
  const form = html(
    'form',
    { class: 'panel login' },
    html('label', {}, 'Name', name),
    html('label', {}, 'Password', password),
    html('button', {}, 'Log in'),
    problem,
  );
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    setText(problem, '');
    request('POST', 'page/login', { name: name.value.trim(), password: password.value }).then(onLogin, (error: Error) =>
      setText(problem, error.message),
    );
  });
  return form;
}
