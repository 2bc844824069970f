import type { ArrayMessage, SiteEvent, TrackedFrame } from '@fringewatch/contracts';
import type { Layout } from '@fringewatch/contracts/history';
import { html } from './draw/dom.ts';
import { arrayPanel } from './panels/array.ts';
import { directionsPanel } from './panels/directions.ts';
import { eventsPanel } from './panels/events.ts';
import { fitPanel } from './panels/fit.ts';
import { type History, type HistoryOptions, historyPanel } from './panels/history.ts';
import { linkPlanPanel } from './panels/link-plan.ts';
import { portMapPanel } from './panels/port-map.ts';
import { standingWavesPanel } from './panels/standing-waves.ts';

export interface Dashboard {
  element: HTMLElement;
  showFrame(frame: TrackedFrame | null, news?: readonly SiteEvent[]): void;
  showArray(array: ArrayMessage | null): void;
  showHistory(history: History): void;
}

export interface DashboardOptions extends HistoryOptions {
  /** Stands above the events. */
  aside?: HTMLElement;
}

/** Every view of one site, as the live page and the report both show it. */
export function createDashboard(layout: Layout, options: DashboardOptions): Dashboard {
  const [fit, directions, waves, ports] = [fitPanel, directionsPanel, standingWavesPanel, portMapPanel].map((create) =>
    create(layout),
  );
  const history = historyPanel(layout, options);
  const events = eventsPanel(layout, options.timed, options.seek);
  const side = { element: html('div', { class: 'side' }, options.aside ?? null, events.element) };
  const plan = linkPlanPanel(layout) ?? [];
  const array = arrayPanel(layout);
  const panels = [fit, directions, history, side, waves, ports, plan, array].flat();
  return {
    element: html('div', { class: 'dashboard' }, ...panels.map(({ element }) => element)),
    showFrame(frame, news = []) {
      for (const panel of [fit, directions, waves, ports, plan].flat()) panel.show(frame, news);
      array.showLearning(frame?.learning ?? false);
    },
    showArray: (learnt) => array.show(learnt),
    showHistory(shown) {
      history.show(shown);
      events.show(shown.events);
    },
  };
}
