/** Far above a row of the largest site. */
export const LONGEST_LINE_BYTES = 1 << 20;

export interface SplitLine {
  text: string;
  /** How many characters had been pushed up to and including the first of the line's end. */
  end: number;
}

/**
 * Cuts text into lines at CR, LF or both, and never holds more than one line's limit. Unlike `readline` and `split2`,
 * it says where each line ends, which a log is resumed from, and keeps apart a last line that may have been cut off.
 */
export class LineSplitter {
  /** What has come since the last line end. */
  unfinished = '';
  private isSkipping = false;
  private isAfterCr = false;
  private pushed = 0;

  constructor(private readonly onOverlong: () => void) {}

  push(text: string): SplitLine[] {
    const lines: SplitLine[] = [];
    const lineEnd = /\r*\n|\r/g;
    let start = (lineEnd.lastIndex = this.isAfterCr && text.startsWith('\n') ? 1 : 0);
    for (let match; (match = lineEnd.exec(text)); start = lineEnd.lastIndex) {
      this.hold(text.slice(start, match.index));
      lines.push({ text: this.unfinished, end: this.pushed + match.index + 1 });
      this.unfinished = '';
      this.isSkipping = false;
    }
    this.hold(text.slice(start));
    this.pushed += text.length;
    if (text) this.isAfterCr = text.endsWith('\r');
    return lines;
  }

  private hold(piece: string): void {
    if (this.isSkipping) return;
    this.isSkipping = this.unfinished.length + piece.length > LONGEST_LINE_BYTES;
    this.unfinished = this.isSkipping ? '' : this.unfinished + piece;
    if (this.isSkipping) this.onOverlong();
  }
}
