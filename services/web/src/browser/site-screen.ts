import type { Layout } from '@fringewatch/contracts/history';
import { clockOf, counted, describeSite, duration } from '@fringewatch/views';
import { type DashboardOptions, html, setText } from '@fringewatch/views/browser';
import { type SiteUpdate, SPANS } from '../wire.ts';
import { hashOf, momentAt, type Place } from './address.ts';
import { alertsPanel } from './alerts-panel.ts';
import { commissioningPanel } from './commissioning-panel.ts';
import { MomentView } from './moment-view.ts';
import { changerOf } from './operating.ts';
import { PresentView } from './present-view.ts';
import { CONDITION_LOOKS, type Heading, type Screen } from './screen.ts';
import { siteTools } from './site-tools.ts';

/** Long before a site counts as stale, the bar says how old its last sweep is. */
const NOTABLE_AGE_MS = 5000;

function headingOf(
  layout: Layout,
  time: string | null | undefined,
  update: SiteUpdate,
  showsPresent: boolean,
): Heading {
  const { summary, quietMs, sites, othersNeedingAttention: others, openAlerts, isEdited } = update;
  const when = time ? `${clockOf(layout.timeZone)(Date.parse(time))} ${layout.timeZone}` : null;
  const isOutdated = ['stale', 'behind', 'ahead'].includes(summary.condition);
  const age = quietMs !== null && quietMs > NOTABLE_AGE_MS ? `, received ${duration(quietMs)} ago` : '';
  const { condition } = summary;
  return {
    title: layout.id,
    subtitle: describeSite(layout),
    state: CONDITION_LOOKS[condition],
    detail: [
      ['fault', 'waiting', 'recording'].includes(condition) && summary.detail,
      openAlerts > 0 && counted(openAlerts, 'open alert'),
      when && `${showsPresent ? 'Sweep' : 'Latest sweep'} of ${when}${isOutdated ? '' : age}`,
      when && isEdited && 'from before the site file was edited',
    ]
      .filter(Boolean)
      .join(' · '),
    outdated: isOutdated && showsPresent ? `${summary.detail}. What follows is from ${when}.` : undefined,
    back: sites > 1 ? `All sites${others > 0 ? ` (${counted(others, 'other')} to check)` : ''}` : undefined,
  };
}

/** One site, now or at a past moment. The bars and the alerts are the present's in both. `refresh` asks for an answer at once. */
export function siteScreen(first: Place, refresh: () => void): Screen<SiteUpdate> {
  let place = first;
  const go = (moment: Place['moment']): void => void (location.hash = hashOf({ ...place, moment }));
  const chooser = html(
    'select',
    { 'aria-label': 'Span of the history' },
    ...SPANS.map(({ title }) => html('option', {}, title)),
  );
  const time = html('input', {
    type: 'datetime-local',
    'aria-label': 'Time to go to',
    'aria-describedby': 'zone',
    required: '',
  });
  const zone = html('span', { id: 'zone' });
  const timeForm = html('form', { class: 'buttons' }, time, zone, html('button', {}, 'Go'));
  const change = changerOf(place.site, refresh);
  const tools = siteTools(place.site, change);
  const alerts = alertsPanel(place.site, change, tools.element);
  const commissioning = commissioningPanel();
  const options: DashboardOptions = {
    timed: true,
    tools: html('div', { class: 'buttons' }, chooser, timeForm),
    aside: alerts.element,
    seek: (at, event) => go(event ? { event: event.id } : momentAt(at)),
  };
  const [present, past] = [new PresentView(options), new MomentView(options)];
  const view = html('div', { class: 'site' });
  const element = html('div', { class: 'site' }, view, commissioning.element);
  const redraw = (): void => (place.moment ? past.draw() : present.draw());

  chooser.addEventListener('change', () => {
    const next = { ...place, span: SPANS[chooser.selectedIndex] };
    history.replaceState(null, '', hashOf(next));
    goTo(next);
    refresh();
  });
  timeForm.addEventListener('submit', (event) => {
    event.preventDefault();
    go({ at: time.value });
  });

  function goTo(next: Place): boolean {
    if (next.site !== place.site) return false;
    place = next;
    chooser.selectedIndex = SPANS.indexOf(place.span);
    const [shown, left] = place.moment ? [past, present] : [present, past];
    left.leave();
    if (view.firstChild !== shown.element) view.replaceChildren(shown.element);
    if (place.moment) void past.open(place);
    else present.draw();
    return true;
  }

  goTo(place);
  return {
    element,
    redraw,
    goTo,
    address: () =>
      `page/sites/${encodeURIComponent(place.site)}?${new URLSearchParams({ span: place.span.id, cursor: present.cursor })}`,
    show(update) {
      present.take(update, place.span);
      const { layout, frame } = present;
      if (!layout) throw new Error('The first answer has no layout');
      const { timeZone } = layout;
      const { moment } = place;
      setText(zone, timeZone);
      tools.show({ update, frame, timeZone });
      alerts.show(update, timeZone, moment && 'event' in moment ? moment.event : undefined);
      commissioning.show(moment ? null : update.checked, timeZone);
      if (moment) past.keepUp(update);
      else present.draw();
      return headingOf(layout, frame?.estimate.time, update, !place.moment);
    },
  };
}
