import iconv from 'iconv-lite';
import { encodingOf } from '../text/encoding.ts';
import { LineSplitter } from '../text/line-splitter.ts';

export interface ByteLine {
  text: string;
  /** How many bytes had been pushed at the end of this line. */
  endByte: number;
}

/** An instrument's lines, without blank ones. Each is decoded alone, since reading may begin anywhere in the stream. */
export class ByteLines {
  private readonly splitter: LineSplitter;

  constructor(onOverlong: () => void) {
    this.splitter = new LineSplitter(onOverlong);
  }

  push(bytes: Buffer): ByteLine[] {
    // Latin-1 has one character for each byte, so that lengths are offsets.
    return this.splitter
      .push(bytes.toString('latin1'))
      .map(({ text, end }) => ({ text: decoded(text), endByte: end }))
      .filter(({ text }) => text !== '');
  }

  /** What has come since the last line end. */
  unfinished(): string {
    return decoded(this.splitter.unfinished);
  }
}

function decoded(latin1: string): string {
  // Without its zero bytes and its mark, UTF-16 from a Windows shell is plain text.
  const line = latin1.replace(/\0|^(\xff\xfe|\xfe\xff)/g, '');
  if (!/[\x80-\xff]/.test(line)) return line.trim() ? line : '';
  const bytes = Buffer.from(line, 'latin1');
  return iconv.decode(bytes, encodingOf(bytes));
}
