import { messageOf, type SpectrumTool, quoted } from '@fringewatch/contracts';
import { parseTime } from '../time/parse.ts';
import type { TimeRules } from '../time/written.ts';
import type { Drop } from './drop.ts';
import type { TimedReading } from './fading.ts';
import { numberIn, type SpectrumRow, spectrumRowOf } from './spectrum-row.ts';

export interface SpectrumRules extends TimeRules {
  tool: SpectrumTool;
  port: string;
  frequencyHz: number;
  /** With these, each is read in place of `frequencyHz`. */
  bandHz?: number[];
  bandwidthHz?: number;
  offsetDb: number;
  periodSeconds: number;
  drop: Drop;
}

/** By each bin's frequency. */
type Sums = Map<number, { sumMw: number; count: number }>;

/** One of the site's frequencies, and what the open period has gathered of it. */
interface Tone {
  frequencyHz: number;
  sums?: Sums;
  lastBinCount: number;
}

/** Turns one receiver's rows into one reading per period and frequency of the site: the mean power there. */
export class SpectrumReader {
  private readonly tones: Tone[];
  private slotStartMs?: number;
  /** The rows since one held the site's frequency. */
  private elsewhere?: { firstHz: number; lowHz: number; highHz: number };
  private foundFrequency: boolean;

  /** `lastMs`, the time of the row before, settles the repeated autumn hour. */
  constructor(
    private readonly rules: SpectrumRules,
    private lastMs?: number,
  ) {
    this.foundFrequency = lastMs !== undefined;
    this.tones = (rules.bandHz ?? [rules.frequencyHz]).map((frequencyHz) => ({ frequencyHz, lastBinCount: 0 }));
  }

  /** Returns the last period's readings when this line begins a new period. */
  push(line: string, ended = true): TimedReading[] {
    const { tool, periodSeconds } = this.rules;
    const row = spectrumRowOf(line, tool, ended);
    if (!row) return this.drop(ended ? 'unreadable' : 'cut-off', `${quoted(line)} is not a whole row of ${tool}`);
    const wanted = this.tones
      .map((tone) => ({ tone, bins: this.binsAt(tone.frequencyHz, row) }))
      .filter(({ bins }) => bins.length > 0);
    if (wanted.length === 0) return this.noteElsewhere(row);
    [this.elsewhere, this.foundFrequency] = [undefined, true];
    try {
      this.lastMs = parseTime(row.time, this.rules, this.lastMs);
    } catch (error) {
      return this.drop('bad-time', messageOf(error));
    }
    const periodMs = 1000 * periodSeconds;
    const startMs = Math.ceil(Math.floor(this.lastMs / periodMs) * periodMs);
    const finished = this.slotStartMs === startMs ? [] : this.closeSlot();
    this.slotStartMs = startMs;
    for (const [at, { tone, bins }] of wanted.entries()) {
      tone.sums ??= new Map();
      // One bin given as two frequencies would hide the very turn of phase that the band is there to show.
      if (String(bins) === String(wanted[at - 1]?.bins)) {
        this.drop(
          'shared-bin',
          `${tone.frequencyHz / 1e6} MHz is in one bin with the frequency below; use narrower bins`,
        );
      } else for (const index of bins) this.add(row, index, tone.frequencyHz, tone.sums);
    }
    return finished;
  }

  /** At the end of the input: the readings of the period that is open. */
  finish(): TimedReading[] {
    if (!this.foundFrequency) this.dropElsewhere();
    return this.closeSlot();
  }

  private closeSlot(): TimedReading[] {
    const { port, bandHz } = this.rules;
    const timeMs = this.slotStartMs;
    if (timeMs === undefined) return [];
    this.slotStartMs = undefined;
    const absent = this.tones.find(({ sums }) => !sums);
    if (absent) this.drop('out-of-band', `a period had no bin at the site's ${absent.frequencyHz / 1e6} MHz`);
    return this.tones.map((tone) => ({
      port,
      timeMs,
      powerDbm: this.takePower(tone),
      ...(bandHz && { frequencyHz: tone.frequencyHz }),
    }));
  }

  private takePower(tone: Tone): number | null {
    const { sums } = tone;
    tone.sums = undefined;
    if (!sums?.size) return null;
    const whole = sums.size >= tone.lastBinCount;
    tone.lastBinCount = sums.size;
    if (!whole) this.drop('part-band', 'only part of the band was read in one period');
    const powerMw = [...sums.values()].reduce((sum, { sumMw, count }) => sum + sumMw / count, 0);
    return whole ? 10 * Math.log10(powerMw) + this.rules.offsetDb : null;
  }

  private binsAt(frequencyHz: number, { centreHz, stepHz, bins }: SpectrumRow): number[] {
    const { bandwidthHz = 0 } = this.rules;
    const binOf = (hz: number): number => Math.floor((hz - centreHz) / stepHz + 0.5);
    const first = Math.max(0, binOf(frequencyHz - bandwidthHz / 2));
    const last = Math.min(bins.length - 1, binOf(frequencyHz + bandwidthHz / 2));
    return Array.from({ length: Math.max(0, last - first + 1) }, (_, index) => first + index);
  }

  private add(
    { centreHz, stepHz, bins, copiedBin }: SpectrumRow,
    index: number,
    frequencyHz: number,
    sums: Sums,
  ): void {
    if (copiedBin !== undefined && Math.abs(centreHz + copiedBin * stepHz - frequencyHz) < stepHz / 2) {
      if (index === copiedBin)
        this.drop('centre-bin', 'rtl_power erases the middle of its range; move -f a little to one side');
      return;
    }
    if (index === copiedBin) return;
    const powerMw = 10 ** (numberIn(bins[index]) / 10);
    if (!(powerMw > 0 && powerMw < Infinity))
      return void this.drop('no-value', `a bin read ${quoted(bins[index].trim())}`);
    const key = Math.round(centreHz + index * stepHz);
    const { sumMw, count } = sums.get(key) ?? { sumMw: 0, count: 0 };
    sums.set(key, { sumMw: sumMw + powerMw, count: count + 1 });
  }

  private noteElsewhere(row: SpectrumRow): [] {
    const seen = this.elsewhere;
    this.elsewhere = {
      firstHz: seen?.firstHz ?? row.lowHz,
      lowHz: Math.min(row.lowHz, seen?.lowHz ?? Infinity),
      highHz: Math.max(row.highHz, seen?.highHz ?? 0),
    };
    if (seen?.firstHz === row.lowHz) this.dropElsewhere();
    return [];
  }

  private dropElsewhere(): void {
    if (!this.elsewhere) return;
    const range = `${this.elsewhere.lowHz / 1e6} to ${this.elsewhere.highHz / 1e6} MHz`;
    this.drop('out-of-band', `a sweep of ${range} had no bin at the site's ${this.rules.frequencyHz / 1e6} MHz`);
  }

  private drop(cause: string, detail: string): [] {
    this.rules.drop(cause, `port ${this.rules.port}: ${detail}`);
    return [];
  }
}
