// Pictures are drawn for the size of their boxes, which changes with the window, and again for paper.
const REDRAW = 'fringewatch-redraw';

export function onResize(box: HTMLElement, draw: () => void): void {
  new ResizeObserver(draw).observe(box);
  box.addEventListener(REDRAW, draw);
}

/**
 * A browser lays a page out for paper without telling its scripts the new sizes. So the page takes the paper's width and
 * colours just before, while its pictures can still be drawn for them.
 */
export function prepareForPrinting(): void {
  const setPrinting = (isPrinting: boolean): void => {
    document.documentElement.classList.toggle('printing', isPrinting);
    for (const box of document.querySelectorAll('.plot')) box.dispatchEvent(new Event(REDRAW));
  };
  let opened: HTMLDetailsElement[] = [];
  addEventListener('beforeprint', () => {
    opened = [...document.querySelectorAll('details')].filter(({ open }) => !open);
    for (const details of opened) details.open = true;
    setPrinting(true);
  });
  addEventListener('afterprint', () => {
    for (const details of opened) details.open = false;
    setPrinting(false);
  });
}
