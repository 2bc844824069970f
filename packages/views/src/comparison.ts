import type { SiteEvent, TrackedFrame } from '@fringewatch/contracts';
import type { Layout } from '@fringewatch/contracts/history';
import type { DashboardOptions } from './dashboard.ts';
import { html, setText } from './draw/dom.ts';
import { directionsPanel } from './panels/directions.ts';
import { eventsPanel } from './panels/events.ts';
import { fitPanel } from './panels/fit.ts';
import { type History, historyPanel } from './panels/history.ts';
import { portMapPanel } from './panels/port-map.ts';
import { standingWavesPanel } from './panels/standing-waves.ts';

export interface ComparedFrame {
  title: string;
  frame: TrackedFrame | null;
  /** Marked on the plots. */
  changes: readonly SiteEvent[];
}

export interface Comparison {
  element: HTMLElement;
  show(sides: [before: ComparedFrame, after: ComparedFrame], history: History): void;
}

function createSide(name: string, layout: Layout): { element: HTMLElement; show(side: ComparedFrame): void } {
  const heading = html('h2');
  const [fit, ...plots] = [fitPanel, directionsPanel, portMapPanel, standingWavesPanel].map((create) => create(layout));
  const panels = [fit, ...plots].map(({ element }) => element);
  return {
    element: html('div', { class: 'compared', role: 'group', 'aria-label': name }, heading, ...panels),
    show({ title, frame, changes }) {
      setText(heading, title);
      fit.show(frame, []);
      for (const plot of plots) plot.show(frame, changes);
    },
  };
}

/** Two sweeps side by side, each on the array as it was then, with the history around them. */
export function createComparison(layouts: [before: Layout, after: Layout], options: DashboardOptions): Comparison {
  const sides = [createSide('Before', layouts[0]), createSide('After', layouts[1])];
  const history = historyPanel(layouts[1], options);
  const events = eventsPanel(layouts[1], options.timed, options.seek);
  const around = html('div', { class: 'around' }, history.element, options.aside ?? null, events.element);
  return {
    element: html('div', { class: 'comparison' }, ...sides.map(({ element }) => element), around),
    show(frames, shown) {
      sides.forEach((side, index) => side.show(frames[index]));
      history.show(shown);
      events.show(shown.events);
    },
  };
}
