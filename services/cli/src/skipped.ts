import type { SkipCause } from '@fringewatch/formats';
import type { Drop } from '@fringewatch/windowing/offline';

type Cause = SkipCause | Drop['cause'];

const WORDS: Record<Cause, [noun: string, why: string]> = {
  'no-value': ['reading', 'with no value'],
  overload: ['reading', 'of an overloaded meter'],
  unreadable: ['reading', 'with no number'],
  'out-of-range': ['reading', "beyond the detector's table"],
  'bad-phase': ['phase', 'with no number'],
  'unknown-port': ['reading', 'of unknown ports'],
  'other-series': ['row', 'of other quantities or sites'],
  'bad-frequency': ['row', 'with no readable frequency'],
  'other-frequency': ['reading', 'at other frequencies'],
  'bad-time': ['row', 'with no readable time'],
  'bad-sweep': ['row', 'with no readable sweep number'],
  clock: ['row', 'from a clock that was not set or had jumped'],
  'cut-off': ['row', 'cut off in mid-line'],
  'extra-cells': ['row', 'with too many cells'],
  'not-a-reading': ['row', 'of other text'],
  repeat: ['reading', 'given twice'],
  old: ['reading', 'older than the sweeps before'],
  late: ['reading', 'too late for the sweep'],
};

const EXAMPLES = 3;
const MOST_REMARKS = 20;

/** Sums up what was left out of a recording, with the first examples of each cause. */
export class Skipped {
  private readonly tallies = new Map<Cause, { count: number; examples: Map<string, string> }>();
  private readonly remarks = new Set<string>();

  /** With `tell`, remarks go there at once and not into the summary. */
  constructor(private readonly tell?: (remark: string) => void) {}

  count(cause: Cause, count: number, detail: string): void {
    const tally = this.tallies.get(cause) ?? { count: 0, examples: new Map<string, string>() };
    this.tallies.set(cause, tally);
    tally.count += count;
    if (tally.examples.size === EXAMPLES) return;
    const gist = detail.replace(/^line \d+: /, '');
    if (!tally.examples.has(gist)) tally.examples.set(gist, detail);
  }

  remark(text: string): void {
    if (this.remarks.size === MOST_REMARKS || this.remarks.has(text)) return;
    this.remarks.add(text);
    this.tell?.(text);
  }

  summary(): string[] {
    const counts = [...this.tallies].map(([cause, { count, examples }]) => {
      const [noun, why] = WORDS[cause];
      const more = count > examples.size ? '; …' : '';
      return `Skipped ${count} ${noun}${count === 1 ? '' : 's'} ${why} (${[...examples.values()].join('; ')}${more}).`;
    });
    return [...(this.tell ? [] : this.remarks), ...counts];
  }
}
