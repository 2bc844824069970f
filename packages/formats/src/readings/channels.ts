import { CARRIER_DRIFT, MAX_SWEEP_READINGS, type Site } from '@fringewatch/contracts';
import { frequencyOf } from '../table/frequencies.ts';

/** A measured frequency is a new one in every row, and must not fill the memory. */
const MOST_CHANNELS = 4 * MAX_SWEEP_READINGS;

/** Numbers each pair of a port and a frequency, since each has its own run of times in a file. */
export class Channels {
  private readonly firstOfFrequency = new Map<number, number>();
  private readonly frequencies = new Map<string, number | undefined>();
  private latestHz = NaN;

  constructor(private readonly site: Pick<Site, 'ports' | 'frequencyHz' | 'band'>) {}

  /** With `isTimed`, a carrier that is measured anew in each row stays one channel. */
  of(port: number, frequencyHz: number | undefined, isTimed: boolean): number {
    if (frequencyHz === undefined) return port;
    const hasDrifted = Math.abs(frequencyHz - this.latestHz) < CARRIER_DRIFT * frequencyHz;
    if (isTimed && hasDrifted && !this.site.band) frequencyHz = this.latestHz;
    this.latestHz = frequencyHz;
    let first = this.firstOfFrequency.get(frequencyHz);
    if (first === undefined) {
      first = (this.firstOfFrequency.size + 1) * this.site.ports.length;
      if (first > MOST_CHANNELS) return port;
      this.firstOfFrequency.set(frequencyHz, first);
    }
    return first + port;
  }

  frequencyOf(text: string, unit: string): number | undefined {
    const key = `${text} ${unit}`;
    let hertz = this.frequencies.get(key);
    if (hertz === undefined) {
      hertz = frequencyOf(text, unit, this.site.frequencyHz);
      if (this.frequencies.size < MAX_SWEEP_READINGS) this.frequencies.set(key, hertz);
    }
    return hertz;
  }
}
