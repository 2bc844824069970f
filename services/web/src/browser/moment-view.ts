import type { SiteEvent } from '@fringewatch/contracts';
import { clockOf, duration, isChange } from '@fringewatch/views';
import {
  type Comparison,
  createComparison,
  type DashboardOptions,
  eventBadge,
  html,
  setChildren,
} from '@fringewatch/views/browser';
import type { Moment, ShownFrame, SiteUpdate } from '../wire.ts';
import { describeAction } from './action-words.ts';
import { hashOf, momentAt, type Place } from './address.ts';
import { helpLink } from './help-link.ts';
import { NoAnswer, request } from './request.ts';

/** A sweep further than this from the moment asked for is not passed off as that moment's. */
const NEAR_MS = 60_000;

function remarkOn({ at, event, after }: Moment): string | null {
  if (!after) return 'The archive holds no sweep of that time.';
  const offMs = after.at - at;
  if (event || Math.abs(offMs) < NEAR_MS) return null;
  return `There is no sweep at that time. The nearest is ${duration(Math.abs(offMs))} ${offMs < 0 ? 'earlier' : 'later'}.`;
}

/** A site as it was at a moment or an event, beside how it was before. */
export class MomentView {
  private readonly back = html('a', {}, '← Back to now');
  private readonly steps = (['previousAt', 'nextAt'] as const).map((key) => ({
    key,
    button: html('button', {}, key === 'nextAt' ? 'Next' : 'Previous'),
  }));
  private readonly title = html('div', { class: 'moment-title' });
  private readonly body = html('div', { class: 'moment' });
  readonly element = html(
    'div',
    {},
    html('div', { class: 'stepper' }, this.back, ...this.steps.map(({ button }) => button), this.title),
    this.body,
  );
  private place: Place | undefined;
  private moment: Moment | undefined;
  private drawn: { layouts: string; comparison: Comparison } | undefined;
  /** The last request got no answer, so it is made again once the server answers. */
  private isUnanswered = false;
  private openAlerts: string | undefined;

  constructor(private readonly options: DashboardOptions) {
    for (const { key, button } of this.steps) {
      button.addEventListener('click', () => {
        const at = this.moment?.[key];
        if (this.place && at !== undefined) location.hash = hashOf({ ...this.place, moment: momentAt(at) });
      });
    }
  }

  async open(place: Place): Promise<void> {
    [this.place, this.isUnanswered] = [place, false];
    this.back.href = hashOf({ ...place, moment: undefined });
    const query = new URLSearchParams({ span: place.span.id, ...place.moment });
    const answer = await request<Moment>('GET', `page/sites/${encodeURIComponent(place.site)}/moment?${query}`).catch(
      (error: Error) => error,
    );
    if (this.place !== place) return;
    if (answer instanceof Error) {
      this.leave();
      [this.place, this.isUnanswered] = [place, answer instanceof NoAnswer];
      for (const { button } of this.steps) button.disabled = true;
      setChildren(this.body, [this.options.aside ?? null]);
      return setChildren(this.title, [html('p', { class: 'problem' }, answer.message)]);
    }
    this.moment = answer;
    this.draw();
  }

  /** The server has answered about the present. What was done about the event may have changed with its alerts. */
  keepUp({ alerts }: SiteUpdate): void {
    const [was, now] = [this.openAlerts, JSON.stringify(alerts.map(({ id, acknowledged }) => [id, acknowledged]))];
    this.openAlerts = now;
    if (this.place && (this.isUnanswered || (this.moment?.event && was !== undefined && was !== now)))
      void this.open(this.place);
  }

  /** Another view has taken the controls that they share, so the next `draw` starts afresh. */
  leave(): void {
    this.place = this.moment = this.drawn = undefined;
    for (const part of [this.title, this.body]) part.replaceChildren();
  }

  draw(): void {
    const { moment } = this;
    if (!moment) return;
    const { at, event, actions, layout, before, after, events } = moment;
    const clock = (timeMs: number): string => `${clockOf(layout.timeZone)(timeMs)} ${layout.timeZone}`;
    const ofSweep = events.filter((placed) => placed.at === (event ? at : after?.at)).map((placed) => placed.event);
    // A port's event may be listed only as one of many.
    const told = event && !ofSweep.some(({ id }) => id === event.id) ? [event, ...ofSweep] : ofSweep;
    const headline = (own: SiteEvent): HTMLElement =>
      html('p', { class: 'news' }, eventBadge(own), html('span', {}, own.message), helpLink(own));
    const remark = remarkOn(moment);
    setChildren(this.title, [
      html('h2', {}, clock(at)),
      ...told.map(headline),
      ...actions.map((action) => html('p', { class: 'notes deed' }, describeAction(action, layout.timeZone))),
      remark && html('p', { class: 'problem' }, remark),
    ]);
    for (const { key, button } of this.steps) button.disabled = moment[key] === undefined;

    const layouts = JSON.stringify([before?.layout ?? layout, layout]);
    if (this.drawn?.layouts !== layouts) {
      this.drawn = { layouts, comparison: createComparison([before?.layout ?? layout, layout], this.options) };
      this.body.replaceChildren(this.drawn.comparison.element);
    }
    const side = (name: string, shown: ShownFrame | null): { title: string; frame: ShownFrame['frame'] | null } => ({
      title: shown ? `${name} · ${clock(shown.at)}` : name,
      frame: shown?.frame ?? null,
    });
    const changes = told.filter(isChange);
    this.drawn.comparison.show(
      [
        { ...side('Before', before), changes: [] },
        { ...side(event ? 'After' : 'Then', after), changes },
      ],
      { ...moment, cursor: after?.at ?? at },
    );
  }
}
