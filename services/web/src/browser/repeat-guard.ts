/** The two clicks of a double click or tap are no further apart than this. */
const DOUBLE = { ms: 500, pixels: 30 };

/**
 * The first click of two may open or close a dialog, or move a row, and put another control under the finger. That one
 * was never aimed at, so the second click is dropped.
 */
export function guardAgainstDoubleClicks(): void {
  let last: { x: number; y: number; atMs: number; control: Element | null } | undefined;
  addEventListener(
    'click',
    (event) => {
      // A click made by a key has no place.
      if (event.detail === 0) return;
      const { clientX: x, clientY: y, timeStamp: atMs } = event;
      const control = (event.target as Element).closest('button, a, label, li');
      const isSecond =
        last?.control && atMs - last.atMs < DOUBLE.ms && Math.hypot(x - last.x, y - last.y) < DOUBLE.pixels;
      if (!isSecond || control === last?.control) return void (last = { x, y, atMs, control });
      event.preventDefault();
      event.stopPropagation();
    },
    { capture: true },
  );
}
