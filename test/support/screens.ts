// What the page's tests ask of any screen: its accessibility, its overlapping labels, and its text on paper.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import type { BrowserContextOptions, Locator, Page } from 'playwright-core';
import { extractText } from 'unpdf';

export const DESKTOP: BrowserContextOptions = { viewport: { width: 1280, height: 800 } };
export const PHONE: BrowserContextOptions = { viewport: { width: 390, height: 740 }, hasTouch: true, isMobile: true };
export const SIZES = [
  ['a desktop', DESKTOP],
  ['a phone', PHONE],
] as const;

/** Set it to a folder, and each checked screen and printed report is saved there for a person to look at. */
const { FRINGEWATCH_SCREENS } = process.env;

/** The serious and critical faults of what is on the screen now, in both themes. */
export async function accessibilityFaults(page: Page, name: string): Promise<string[]> {
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
  const faults: string[] = [];
  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate(async (theme) => {
      while ((document.documentElement.dataset.theme ?? theme) !== theme) await new Promise(requestAnimationFrame);
      return (window as any).axe.run({ resultTypes: ['violations'], preload: false }) as Promise<axe.AxeResults>;
    }, colorScheme);
    for (const { id, impact, nodes } of violations)
      if (impact === 'serious' || impact === 'critical')
        faults.push(
          ...nodes.map((node) => `${name}, ${colorScheme}: ${id}: ${node.html.slice(0, 150)} ${node.failureSummary}`),
        );
    if (FRINGEWATCH_SCREENS) {
      const path = join(FRINGEWATCH_SCREENS, `${name}-${page.viewportSize()!.width}-${colorScheme}.png`);
      await page.screenshot({ path, caret: 'initial' });
    }
  }
  return faults;
}

/** The text of each page of the PDF, with single spaces. */
export async function printed(page: Page, name: string): Promise<string[]> {
  const pdf = await page.pdf({ format: 'A4' });
  if (FRINGEWATCH_SCREENS) writeFileSync(join(FRINGEWATCH_SCREENS, `${name}.pdf`), pdf);
  const { text } = await extractText(new Uint8Array(pdf));
  return text.map((words) => words.normalize('NFKC').replace(/\s+/g, ' '));
}

/** The pairs of these elements whose boxes cover each other by more than a pixel or two. */
export const overlapping = (elements: Locator): Promise<string[]> =>
  elements.evaluateAll((all) =>
    all.flatMap((first, index) =>
      all.slice(index + 1).flatMap((second) => {
        const [a, b] = [first, second].map((element) => element.getBoundingClientRect());
        const [across, down] = [
          Math.min(a.right, b.right) - Math.max(a.left, b.left),
          Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top),
        ];
        return across > 2 && down > 2 ? `${first.textContent} and ${second.textContent}` : [];
      }),
    ),
  );

/** Whether a finger could press it without scrolling anything. */
export const isInReach = (control: Locator): Promise<boolean> =>
  control.evaluate((element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return document.elementFromPoint(x + width / 2, y + height / 2) === element;
  });

/** Two presses in quick succession on the place where the control is now, with a finger if the screen takes one. */
export async function pressTwice(page: Page, control: Locator): Promise<void> {
  await control.scrollIntoViewIfNeeded();
  const { x, y, width, height } = (await control.boundingBox())!;
  const at = [x + width / 2, y + height / 2] as const;
  if (!(await page.evaluate(() => navigator.maxTouchPoints > 0))) return page.mouse.dblclick(...at);
  await page.touchscreen.tap(...at);
  await page.touchscreen.tap(...at);
}

/** Runs in the page: each canvas lists what has been painted on it since it was cleared. */
export function recordPainting(): void {
  const prototype = CanvasRenderingContext2D.prototype as any;
  for (const name of ['clearRect', 'fillText', 'fillRect']) {
    const original = prototype[name];
    prototype[name] = function (this: any, ...args: unknown[]) {
      const { canvas, font, textAlign, fillStyle, globalAlpha } = this;
      if (name === 'clearRect') canvas.painted = [];
      else canvas.painted?.push({ name, args, font, textAlign, fillStyle, globalAlpha });
      original.apply(this, args);
    };
  }
}
export const painted = (page: Page): Promise<any[][]> =>
  page.locator('.strip:visible canvas').evaluateAll((all) => all.map((canvas: any) => canvas.painted ?? []));
