import type { Readable } from 'node:stream';
import { ByteLines, LONGEST_LINE_BYTES } from '@fringewatch/formats/instruments';
import pTimeout from 'p-timeout';
import type { SourceLink } from '../source.ts';

/** An open connection to whatever prints lines. */
export interface Connection {
  stream: Readable;
  /** The other side may have been in the middle of a line. */
  joinsMidLine: boolean;
  /** Why the stream has ended. */
  ending(): Promise<string>;
  close(): Promise<void>;
}

export interface Batch {
  lines: string[];
  /** The first of them may have begun before the connection did. */
  mayBeCut: boolean;
}

/** Nothing pauses for this long in the middle of a value. */
const CLEAN_START_MS = 2000;

export function splitterFor(link: SourceLink): ByteLines {
  return new ByteLines(() => link.drop('too-long', `a line had over ${LONGEST_LINE_BYTES} bytes`));
}

/** A connection's lines, in batches. It ends only by throwing: a live instrument is expected to go on for ever. */
export async function* linesOf(
  connection: Connection,
  link: SourceLink,
  silenceSeconds: number,
): AsyncGenerator<Batch> {
  const splitter = splitterFor(link);
  const chunks = connection.stream[Symbol.asyncIterator]() as AsyncIterator<Buffer>;
  const complaint = `no line came for ${silenceSeconds} s; raise silenceSeconds if that is usual`;
  // Only time spent waiting counts, and bytes that never make a line, as at a wrong baud rate, are silence too.
  let leftMs = 1000 * silenceSeconds;
  let mayBeCut: boolean | undefined;
  try {
    for (;;) {
      const startMs = performance.now();
      const chunk = await pTimeout(chunks.next(), {
        milliseconds: Math.max(1, leftMs),
        signal: link.signal,
        message: complaint,
      });
      if (chunk.done) throw new Error(await connection.ending());
      const waitedMs = performance.now() - startMs;
      mayBeCut ??= connection.joinsMidLine && waitedMs < CLEAN_START_MS;
      const lines = splitter.push(chunk.value).map(({ text }) => text);
      leftMs = lines.length > 0 ? 1000 * silenceSeconds : leftMs - waitedMs;
      if (leftMs <= 0) throw new Error(complaint);
      if (lines.length === 0) continue;
      yield { lines, mayBeCut };
      mayBeCut = false;
    }
  } finally {
    const cutOff = splitter.unfinished() && !link.signal.aborted;
    if (cutOff) link.drop('cut-off', 'the connection ended in the middle of a line');
    await connection.close();
  }
}
