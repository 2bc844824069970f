import { html } from '@fringewatch/views/browser';
import { openDialog } from './dialog.ts';
import { GIVE_UP_MS, send } from './request.ts';

/** Sends a change to one of the site's routes in the API, and has the page show its effect at once. */
export type Change = (method: 'POST' | 'DELETE', path: string, body?: object) => Promise<void>;

const WAITING =
  'It is stored, and takes effect once the site has worked off its backlog. There is no need to do it again.';

export const changerOf =
  (site: string, refresh: () => void): Change =>
  async (method, path, body) => {
    const { status } = await send(
      method,
      `api/v1/sites/${encodeURIComponent(site)}/${path}`,
      body,
      AbortSignal.timeout(GIVE_UP_MS),
    );
    if (status === 202) openDialog({ title: 'Your change is waiting', content: [html('p', {}, WAITING)] });
    refresh();
  };
