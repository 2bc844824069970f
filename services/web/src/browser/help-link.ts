import type { SiteEvent } from '@fringewatch/contracts';
import { html } from '@fringewatch/views/browser';

/** The address is relative, so that it holds behind any proxy. */
export const helpLink = ({ type }: Pick<SiteEvent, 'type'>): HTMLElement =>
  html('a', { href: `help#${type}` }, 'What to check');
