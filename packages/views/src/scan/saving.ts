// The buttons that save a figure.
import { html } from '../draw/dom.ts';
import type { Figure } from './figure.ts';

/** A PNG has this many pixels to each unit of the picture, which is enough for print. */
const PNG_SCALE = 3;

const markupOf = ({ picture }: Figure): string => new XMLSerializer().serializeToString(picture);

async function pngOf(figure: Figure): Promise<Blob> {
  const image = html('img', { src: `data:image/svg+xml,${encodeURIComponent(markupOf(figure))}` });
  await image.decode();
  const canvas = new OffscreenCanvas(PNG_SCALE * image.naturalWidth, PNG_SCALE * image.naturalHeight);
  canvas.getContext('2d')!.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

/** A figure's cells are numbers and our own titles, so none needs quoting. */
const csvOf = (figure: Figure): string[] => figure.numbers().map((row) => `${row.join()}\n`);

const FILES: Record<string, (figure: Figure) => Blob | Promise<Blob>> = {
  svg: (figure) => new Blob([markupOf(figure)], { type: 'image/svg+xml' }),
  png: pngOf,
  csv: (figure) => new Blob(csvOf(figure), { type: 'text/csv' }),
};

export function saveButtons(figure: Figure, stem: string): HTMLElement {
  const buttons = Object.entries(FILES).map(([extension, blobOf]) => {
    const kind = extension.toUpperCase();
    const button = html('button', { 'aria-label': `Save ${figure.title} as ${kind}` }, kind);
    const save = async (): Promise<void> => {
      const href = URL.createObjectURL(await blobOf(figure));
      html('a', { href, download: `${stem}-${figure.name}.${extension}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    };
    button.addEventListener('click', () => void save());
    return button;
  });
  return html('div', { class: 'buttons' }, ...buttons);
}
