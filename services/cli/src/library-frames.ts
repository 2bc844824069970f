import type { Frame, Site } from '@fringewatch/contracts';
import { readReadings } from '@fringewatch/formats';
import { framesOf } from '@fringewatch/windowing/offline';
import { Skipped } from './skipped.ts';

interface Listeners {
  onSkip?: (cause: string, detail: string) => void;
  onRemark?: (text: string) => void;
}

/** A recording's frames for the library. A caller that doesn't ask what is left out is warned of it when the reading ends. */
export async function* framesOfFile(
  site: Site,
  path: string,
  { onSkip, onRemark }: Listeners,
): AsyncGenerator<Frame[]> {
  const skipped = new Skipped();
  const skip: Skipped['count'] = (cause, count, detail) =>
    onSkip ? onSkip(cause, detail) : skipped.count(cause, count, detail);
  const readings = readReadings(path, site, { onSkip: (cause, detail) => skip(cause, 1, detail), onRemark });
  try {
    yield* framesOf(site, readings, ({ cause, count, detail }) => skip(cause, count, detail));
  } finally {
    const summary = skipped.summary();
    if (summary.length > 0) process.emitWarning(`${path}: ${summary.join(' ')}`, { code: 'FRINGEWATCH_SKIPPED' });
  }
}
