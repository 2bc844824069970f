import type { TrackedFrame } from '@fringewatch/contracts';
import { html } from '@fringewatch/views/browser';
import type { SiteUpdate } from '../wire.ts';
import { showActivity } from './activity-dialog.ts';
import { askToRelearn } from './confirmations.ts';
import { button } from './dialog.ts';
import { askToDownload } from './download-dialog.ts';
import type { Change } from './operating.ts';
import { askAboutPaths } from './paths-dialog.ts';

interface Present {
  update: SiteUpdate;
  frame: TrackedFrame | null;
  timeZone: string;
}

/** The buttons for what can be done to a whole site. A viewer gets those that change nothing. */
export function siteTools(site: string, change: Change): { element: HTMLElement; show(present: Present): void } {
  let now!: Present;
  const changing = [
    button('Paths…', () => askAboutPaths(change, now.update, now.frame)),
    button('Learn afresh…', () => askToRelearn(change)),
  ];
  const reading = [
    button('Download…', () =>
      askToDownload(site, now.timeZone, Date.parse(now.frame?.estimate.time ?? '') || Date.now()),
    ),
    button('Who did what…', () => showActivity(site, now.timeZone)),
  ];
  const element = html('div', { class: 'buttons tools', hidden: '' }, ...changing, ...reading);
  return {
    element,
    show(present) {
      now = present;
      element.hidden = false;
      for (const each of changing) each.hidden = !present.update.viewer.mayOperate;
    },
  };
}
