import { type Child, html } from './draw/dom.ts';
import { prepareForPrinting } from './draw/resizing.ts';

const STORAGE_KEY = 'fringewatch-theme';
const THEMES = ['auto', 'light', 'dark'];

/** Browsers may refuse storage, and the choice then lasts for the visit. */
function withStorage<Value>(use: (storage: Storage) => Value): Value | null {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

/** The bar at the top, with the choice of theme. Charts on canvas don't follow the style sheet, so it calls `redraw`. */
export function masthead(redraw: () => void, ...content: Child[]): HTMLElement {
  const options = THEMES.map((theme) => html('option', { value: theme }, `${theme} theme`));
  const chooser = html('select', { 'aria-label': 'Theme' }, ...options);
  chooser.selectedIndex = Math.max(0, THEMES.indexOf(withStorage((storage) => storage.getItem(STORAGE_KEY)) ?? ''));
  const prefersDark = matchMedia('(prefers-color-scheme: dark)');
  const apply = (): void => {
    const automatic = prefersDark.matches ? 'dark' : 'light';
    document.documentElement.dataset.theme = chooser.value === 'auto' ? automatic : chooser.value;
  };
  const change = (): void => {
    withStorage((storage) => storage.setItem(STORAGE_KEY, chooser.value));
    apply();
    redraw();
  };
  chooser.addEventListener('change', change);
  prefersDark.addEventListener('change', change);
  apply();
  prepareForPrinting();
  return html('header', { class: 'masthead' }, html('span', { class: 'brand' }, 'fringewatch'), ...content, chooser);
}
