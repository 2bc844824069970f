import type { SiteEvent } from '@fringewatch/contracts';
import { clockOf, counted, describeSite, frameNoun, newsAt } from '@fringewatch/views';
import { createDashboard, type Dashboard, html, masthead, periodPicture, setText } from '@fringewatch/views/browser';
import type { ReportData } from '../wire.ts';
import { briefView, withWorstFade } from './brief-view.ts';
import { summaryView } from './summary-view.ts';

const data = JSON.parse(document.getElementById('data')?.textContent ?? '') as ReportData;
const { layouts, frames, samples, events, totals, timed, summary } = data;
const [layout] = layouts;
const total = totals.ok + totals.doubtful + totals.unsolved;
const clock = clockOf(layout.timeZone);
const noun = frameNoun(layout);
const title = noun[0].toUpperCase() + noun.slice(1);

const slider = html('input', { type: 'range', min: 0, max: Math.max(0, frames.length - 1), 'aria-label': title });
const position = html('span', { class: 'position' });
const place = html('div', { class: 'site' });
const dashboards: Dashboard[] = [];
const picture = summary && periodPicture(withWorstFade(samples, summary), events, summary.range, layout.timeZone);

/** Each sweep is drawn on the array as it was then. */
function dashboardOf(index: number): Dashboard {
  const dashboard = (dashboards[index] ??= createDashboard(layouts[index], { timed, seek }));
  dashboard.showArray(data.array ?? null);
  if (place.firstChild !== dashboard.element) place.replaceChildren(dashboard.element);
  return dashboard;
}

function goTo(index: number): void {
  slider.valueAsNumber = index;
  show();
}

function seek(at: number, event?: SiteEvent): void {
  if (event)
    return goTo(
      Math.max(
        0,
        frames.findLastIndex((frame) => frame.at <= at),
      ),
    );
  const distances = frames.map((frame) => Math.abs(frame.at - at));
  if (frames.length > 0) goTo(distances.indexOf(Math.min(...distances)));
}

function stepButton(name: string, step: number): HTMLElement {
  const button = html('button', {}, name);
  button.addEventListener('click', () => goTo(slider.valueAsNumber + step));
  return button;
}

function show(): void {
  picture?.show();
  const shown = frames.at(slider.valueAsNumber);
  const dashboard = dashboardOf(shown?.layout ?? 0);
  if (!shown) {
    dashboard.showFrame(null);
    return dashboard.showHistory({ samples, events, range: summary?.range ?? [0, 60_000] });
  }
  const { at, frame } = shown;
  const text = `${title} ${frame.estimate.seq}${timed ? ` · ${clock(at)} ${layout.timeZone}` : ''}`;
  setText(position, text);
  slider.setAttribute('aria-valuetext', text);
  const ports = layouts[shown.layout].ports.map(({ id }) => id);
  dashboard.showFrame({ ...frame, ports: { ...frame.ports, ports } }, newsAt(events, at));
  const [first, last] = [frames[0].at, frames[frames.length - 1].at];
  const margin = first < last ? 0 : timed ? 30_000 : 0.9;
  dashboard.showHistory({ samples, events, range: summary?.range ?? [first - margin, last + margin], cursor: at });
}

const [good, doubtful, unsolved] = [totals.ok, totals.doubtful, totals.unsolved].map((n) => n.toLocaleString('en'));
const outcome = [
  `${counted(total, noun)}: ${good} good, ${doubtful} doubtful, ${unsolved} unsolved`,
  ...(frames.length < total ? [`${frames.length} kept here`] : []),
  counted(totals.events, 'event') + (data.eventsCut ? `, the first ${events.length} listed` : ''),
];

document.title = `${layout.id} · ${data.recording} · fringewatch`;
document.body.append(
  masthead(
    show,
    html('h1', {}, layout.id),
    html('span', { class: 'subtitle' }, `${describeSite(layout)} · ${data.recording}`),
    html('span', {}, outcome.join(' · ')),
  ),
  html(
    'main',
    { class: total === 1 ? 'single' : undefined },
    summary && picture ? briefView(summary, events, picture.element, layout.timeZone) : null,
    summary ? summaryView(summary, layout.timeZone) : null,
    html('div', { class: 'stepper' }, stepButton('Previous', -1), slider, stepButton('Next', 1), position),
    place,
  ),
);
slider.addEventListener('input', show);
// A period is read for how it ended, and a recording from its start.
goTo(summary ? frames.length - 1 : 0);
