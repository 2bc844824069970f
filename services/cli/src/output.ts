import { once } from 'node:events';

const CLEAR_LINE = '\r\x1b[K';

/** Whether a progress bar holds the terminal's last line. */
export const statusLine = { shown: false };

/** Writes results to standard output, and waits while a slow reader catches up. */
export async function print(text: string): Promise<void> {
  if (statusLine.shown && process.stdout.isTTY) process.stderr.write(CLEAR_LINE);
  if (text && !process.stdout.write(text)) await once(process.stdout, 'drain');
}

/** Keeps users' text from steering the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');

/** Writes a line that is no result to standard error. */
export function note(text: string): void {
  process.stderr.write(`${statusLine.shown ? CLEAR_LINE : ''}${printable(text)}\n`);
}
