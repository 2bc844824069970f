import { counted } from '@fringewatch/views';
import { badge, glance, html, setText } from '@fringewatch/views/browser';
import { CONDITIONS, needsAttention, type Overview, type SiteCard, type SiteSummary } from '../wire.ts';
import { CONDITION_LOOKS, type Screen } from './screen.ts';

/** With more sites than this, cards shrink so that all fit on a wall. */
const MOST_LARGE_CARDS = 20;

const byNeed = (a: SiteSummary, b: SiteSummary): number =>
  CONDITIONS.indexOf(a.condition) - CONDITIONS.indexOf(b.condition) ||
  a.id.localeCompare(b.id, 'en', { numeric: true });

interface Card {
  element: HTMLElement;
  show(site: SiteCard, isLarge: boolean): void;
}

function createCard(id: string): Card {
  const [state, why, scene] = [html('span'), html('p'), html('div', { class: 'glance' })];
  const quiet = html('p');
  const link = html('a', { href: `#${id}` }, html('header', {}, html('h2', {}, id), state), why, quiet, scene);
  return {
    element: html('li', {}, link),
    show({ condition, detail, paths, silenced }, isLarge) {
      const [tone, title] = CONDITION_LOOKS[condition];
      if (state.textContent !== title) state.replaceChildren(badge(tone, title));
      link.className = `panel ${tone} ${condition}`;
      link.title = detail;
      setText(why, detail);
      const word = silenced === 'some' ? 'Partly silenced' : 'Silenced';
      quiet.hidden = !silenced;
      if (quiet.textContent !== word) quiet.replaceChildren(badge('idle', word));
      scene.hidden = !isLarge;
      if (isLarge) scene.replaceChildren(...glance(paths));
    },
  };
}

export function overviewScreen(): Screen<Overview> {
  const list = html('ul', { class: 'overview', 'aria-label': 'Sites, the most pressing first' });
  // Cards are kept from one answer to the next, so that the keyboard's place among them is too.
  const cards = new Map<string, Card>();

  function cardOf(site: SiteCard, isLarge: boolean): HTMLElement {
    const card = cards.get(site.id) ?? createCard(site.id);
    cards.set(site.id, card);
    card.show(site, isLarge);
    return card.element;
  }

  return {
    element: list,
    address: () => 'page/sites',
    redraw: () => undefined,
    show({ sites }) {
      if (sites.length === 1) location.replace(`#${sites[0].id}`);
      const sorted = sites.toSorted(byNeed);
      const items = sorted.map((site) => cardOf(site, sites.length <= MOST_LARGE_CARDS));
      if (items.length !== list.children.length || items.some((item, index) => item !== list.children[index])) {
        const focused = document.activeElement;
        list.replaceChildren(...items);
        if (focused instanceof HTMLElement) focused.focus({ preventScroll: true });
      }
      list.style.setProperty('--columns', String(Math.ceil(Math.sqrt(sites.length))));
      list.classList.toggle('crowded', sites.length > MOST_LARGE_CARDS);
      const needy = sorted.filter(({ condition }) => needsAttention(condition));
      const silenced = sites.filter((site) => site.silenced).length;
      return {
        title: 'All sites',
        subtitle: counted(sites.length, 'site') + (silenced > 0 ? ` · ${silenced} silenced` : ''),
        state:
          needy.length === 0
            ? ['good', 'All well']
            : [
                CONDITION_LOOKS[needy[0].condition][0],
                `${needy.length} ${needy.length === 1 ? 'needs' : 'need'} attention`,
              ],
        detail: '',
      };
    },
  };
}
