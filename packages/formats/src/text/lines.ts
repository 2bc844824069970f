import iconv from 'iconv-lite';
import { encodingOf } from './encoding.ts';
import { faultAt } from './file.ts';
import { LineSplitter } from './line-splitter.ts';
import { peek, unpacked } from './unpack.ts';

export interface Lines {
  /** None stands for a pause in a pipe. */
  lines: string[];
  /** The one line here is the file's last, and has no line end. */
  unended?: true;
}

/** A file's lines, whatever its packing, encoding and line ends. */
export async function* linesOf(
  bytes: AsyncIterable<Buffer>,
  name: string,
  onCutOff: () => void,
): AsyncGenerator<Lines> {
  const { start, whole } = await peek(unpacked(bytes, name, onCutOff));
  const decoder = iconv.getDecoder(encodingOf(start));
  const splitter = new LineSplitter(() => {
    throw faultAt(name, null, 'a line is longer than 1 MiB; is this a text file?');
  });
  for await (const chunk of whole) {
    // Files that were joined have a byte-order mark each.
    const lines = splitter.push(decoder.write(chunk).replaceAll('\uFEFF', '')).map(({ text }) => text);
    if (lines.length > 0) yield { lines };
  }
  const last = splitter.unfinished + (decoder.end() ?? '');
  if (last) yield { lines: [last], unended: true };
}
