import { type Child, html, setChildren } from './dom.ts';

export interface TableBox {
  element: HTMLElement;
  show(table: Child[]): void;
}

/** A table that is too wide first puts each sigma under its value. If that is not enough it scrolls, and says so. */
export function createTableBox(name: string): TableBox {
  const box = html('div', { class: 'path-table', tabindex: 0, role: 'group', 'aria-label': name });
  const hint = html('p', { class: 'notes scroll-hint', hidden: '' }, 'Scroll the table sideways for more →');
  const overflows = (): boolean => box.scrollWidth > box.clientWidth;
  function fit(): void {
    box.classList.remove('stacked');
    box.classList.toggle('stacked', overflows());
    hint.hidden = !overflows();
  }
  // In the next frame, since fitting changes the size that is being observed.
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(box);
  return {
    element: html('div', {}, box, hint),
    show(table) {
      setChildren(box, table);
      fit();
    },
  };
}
