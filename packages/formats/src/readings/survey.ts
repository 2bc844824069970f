import type { DateOrder } from '../time/dates.ts';
import { faultAt } from '../text/file.ts';
import type { Lines } from '../text/lines.ts';
import { type ClockFaults, ClockWatch, withClocksMended } from './clock-faults.ts';
import { findDateOrder } from './date-order.ts';
import { entriesOf } from './entries.ts';
import { keysBy, type Order } from './order.ts';
import type { Entry, Pass, Selection } from './pass.ts';
import { selectionOf } from './selection.ts';

/** What a first reading of a file shows, which the second needs from its first row. */
export interface Survey {
  rows: number;
  order: Order;
  /** No port goes back, so that rows can be passed on as they come. */
  streamable: boolean;
  dateOrder?: DateOrder;
  selection: Selection;
  clockFaults: ClockFaults | null;
  /** The first row that was skipped, to explain a file that gave nothing. */
  firstSkip?: string;
  remarks: string[];
}

const MINUTE_MS = 60_000;
const UNEQUAL_PORTS =
  'the rows are sorted by port and the ports have unequal numbers of them; add a time or a sweep column';
const READ_AS_UTC = 'The times name no zone and were read as UTC; set timeZone in the site file to change that.';
const COARSE_CLOCK =
  'Several sweeps share each time, so readings may pass for late or repeated; keep the seconds, or add a sweep column.';
const TIME_HINT = "give its form in the site file's recording.timeFormat, or the zone that it names as timeZone";
const AUTUMN =
  'the time goes back as clocks do in autumn; name the zone in the site file, as in "timeZone: Europe/Berlin"';

/** How one kind of key runs through a file. */
class KeyOrder {
  rows = 0;
  lag = 0;
  ups = 0;
  downs = 0;
  /** Single readings, with no sweep number, that have the key of their port's last. */
  repeats = 0;
  /** How many of the rises are by the least amount. */
  leastUps = 0;
  /** The first line at which a port's key falls. */
  fall?: { line: number; from: number; to: number };
  private leastRise = Infinity;
  private highest = -Infinity;
  private readonly latest: number[] = [];
  private readonly latestHz: (number | undefined)[] = [];
  private readonly keyOf: (entry: Entry) => number;

  constructor(readonly by: Order['by']) {
    this.keyOf = keysBy(by);
  }

  add(entry: Entry): void {
    const key = this.keyOf(entry);
    const from = this.latest[entry.channel];
    this.rows++;
    if (key > from) {
      this.ups++;
      if (key - from < this.leastRise) [this.leastRise, this.leastUps] = [key - from, 0];
      this.leastUps += Number(key - from === this.leastRise);
    }
    if (key === from && entry.arrival.sweep === undefined && 'port' in entry.arrival) {
      this.repeats += Number(entry.arrival.frequencyHz === this.latestHz[entry.channel]);
    }
    this.latestHz[entry.channel] = entry.arrival.frequencyHz;
    if (key < from && this.downs++ === 0) this.fall = { line: entry.line, from, to: key };
    this.latest[entry.channel] = key;
    this.highest = Math.max(this.highest, key);
    this.lag = Math.max(this.lag, this.highest - key);
  }
}

/** How a file's times, sweep numbers and ports follow each other. */
class RowSequence {
  rows = 0;
  readonly clocks = new ClockWatch();
  readonly time = new KeyOrder('time');
  private readonly sweep = new KeyOrder('sweep');
  private readonly runs = new KeyOrder('runs');
  private readonly rowsOfChannel = new Map<number, number>();
  /** Of single readings: how often the port is another than in the row above. */
  private changes = 0;
  private channel = -1;

  static async of(batches: AsyncIterable<Entry[]>): Promise<RowSequence> {
    const sequence = new RowSequence();
    for await (const entries of batches) for (const entry of entries) sequence.add(entry);
    return sequence;
  }

  /** Each port's rows stand together. */
  get byPort(): boolean {
    return this.changes > 0 && this.changes === this.rowsOfChannel.size && this.rows > this.changes;
  }

  get keyOrder(): KeyOrder {
    const { time, sweep, runs } = this;
    if (time.rows > 0) return time;
    // A counter that resets mostly counts evenly; in a shuffled file it leaps about.
    return sweep.downs > 0 && sweep.leastUps > 0.65 * (sweep.ups + sweep.downs) ? runs : sweep;
  }

  /** Null when nothing tells which readings belong together. */
  order(): Order | null {
    const { keyOrder, byPort, rowsOfChannel } = this;
    const newestFirst = keyOrder.downs > 2 * keyOrder.ups;
    if (byPort && keyOrder.rows === 0) {
      return new Set(rowsOfChannel.values()).size === 1 ? { by: 'turn', lag: Infinity, newestFirst } : null;
    }
    // A port that missed a whole run of the counter would be sorted into the wrong one.
    const asScanned = keyOrder === this.runs && this.changes > 2 * rowsOfChannel.size;
    return { by: keyOrder.by, lag: byPort || newestFirst ? Infinity : asScanned ? 0 : keyOrder.lag, newestFirst };
  }

  private add(entry: Entry): void {
    const { channel, arrival } = entry;
    this.rows++;
    if ('port' in arrival) {
      this.changes += Number(channel !== this.channel);
      this.channel = channel;
      this.rowsOfChannel.set(channel, (this.rowsOfChannel.get(channel) ?? 0) + 1);
    }
    if (arrival.timeMs !== undefined) {
      this.clocks.add(entry);
      this.time.add(entry);
    } else if (arrival.sweep !== undefined) {
      this.sweep.add(entry);
      this.runs.add(entry);
    }
  }
}

/** Reads the file's times once, and again if a date must first show its order or a clock was at fault. */
export async function surveyOf(
  open: () => AsyncIterable<Lines>,
  { name, site }: Pick<Pass, 'name' | 'site'>,
): Promise<Survey> {
  const dateOrder = site.dateOrder ?? (await findDateOrder(open(), { name, site }));
  const selection = await selectionOf(open, { name, site });
  let firstSkip: string | undefined;
  let zoneless = false;
  const pass: Pass = {
    name,
    site,
    rules: { timeZone: site.timeZone, dateOrder },
    selection,
    timesOnly: true,
    onSkip: (cause, detail) => (firstSkip ??= cause === 'bad-time' ? `${detail}; ${TIME_HINT}` : detail),
    onUtc: () => (zoneless = true),
  };
  let sequence = await RowSequence.of(entriesOf(open(), pass));
  const clockFaults = sequence.clocks.faults();
  if (clockFaults) sequence = await RowSequence.of(withClocksMended(entriesOf(open(), pass), clockFaults));

  const { rows, time } = sequence;
  const order = sequence.order();
  if (!order) throw faultAt(name, null, UNEQUAL_PORTS);
  const remarks = zoneless ? [READ_AS_UTC] : [];
  if (time.fall && !order.newestFirst) {
    if (zoneless && fallsAsInAutumn(time)) throw faultAt(name, time.fall.line, AUTUMN);
    remarks.push(`At line ${time.fall.line} time goes back; the rows were sorted by time.`);
  }
  if (time.repeats > 1.5 * time.ups + site.ports.length) remarks.push(COARSE_CLOCK);
  const streamable = rows > 0 && sequence.keyOrder.downs === 0 && !sequence.byPort;
  return { rows, order, streamable, dateOrder, selection, clockFaults, firstSkip, remarks };
}

/** Sorting such a file would shuffle two hours into one. */
function fallsAsInAutumn({ fall, ups, downs }: KeyOrder): boolean {
  const { from, to } = fall!;
  const night = new Date(to).getUTCHours() <= 3 || new Date(to).getUTCHours() === 23;
  return night && from - to > 25 * MINUTE_MS && from - to <= 60 * MINUTE_MS && 2 * downs < ups;
}
