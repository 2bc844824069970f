import type { SiteEvent, TrackedFrame } from '@fringewatch/contracts';
import { type Layout, receivedDbmOf } from '@fringewatch/contracts/history';
import { clockOf, decimal, describeFit, STATUS_WORDS } from '../data/words.ts';
import { badge } from '../draw/badge.ts';
import { type Child, html, setChildren } from '../draw/dom.ts';
import { EVENT_LOOKS, eventBadge } from './events.ts';
import type { FramePanel } from './panel.ts';

const TONES = { ok: 'good', doubtful: 'warn', unsolved: 'bad' } as const;

/** With no signal there is nothing to fit, so only the level is given. */
function verdictOf(frame: TrackedFrame): Child[] {
  const { signal, estimate } = frame;
  const fit = [badge(TONES[estimate.status], STATUS_WORDS[estimate.status]), ' ', describeFit(frame)];
  if (!signal) return fit;
  const receivedDbm = receivedDbmOf(frame);
  const level = [
    badge(...EVENT_LOOKS[`signal-${signal}`]),
    receivedDbm !== null && ` ${decimal(receivedDbm, 0)} dBm received `,
  ];
  return signal === 'lost' ? level : [...level, ...fit];
}

/** The headline: how good the fit is, why it is doubted, and what has just changed. */
export function fitPanel(layout: Layout): FramePanel {
  const clock = clockOf(layout.timeZone);
  const timeOf = ({ time }: SiteEvent): Child =>
    time !== null && html('span', { class: 'when' }, clock(Date.parse(time)).slice(-8));
  const verdict = html('p');
  const remark = html('p');
  const changes = html('ul', { class: 'changes' });
  return {
    element: html('div', { class: 'fit' }, verdict, remark, changes),
    show(frame, news) {
      const { reasons = [] } = frame?.estimate ?? {};
      setChildren(verdict, frame ? verdictOf(frame) : [badge('idle', 'No sweep')]);
      const doubts = reasons.map(({ message }) => message).join(' ');
      // Long reasons scroll.
      remark.tabIndex = doubts ? 0 : -1;
      remark.title = doubts;
      remark.className = doubts ? 'reasons' : '';
      setChildren(remark, [doubts]);
      setChildren(
        changes,
        news.map((event) =>
          html(
            'li',
            { class: 'news' },
            eventBadge(event),
            html('span', { title: event.message }, event.message),
            timeOf(event),
          ),
        ),
      );
    },
  };
}
