import { resolve } from 'node:path';
import { allWires, type LinesConfig, portWires, type Site, quoted } from '@fringewatch/contracts';
import {
  ArrivalClock,
  deviceTime,
  type Drop,
  FadingCorrector,
  type ReferenceLevel,
  scaleOf,
  TextLineParser,
  type TimedReading,
} from '@fringewatch/formats/instruments';
import type { TimeRules } from '@fringewatch/formats/time';
import { pause } from '@fringewatch/runtime';
import type { SourceLink } from '../source.ts';
import { openProcess, openSerial, openTcp } from './connections.ts';
import { type Connection, linesOf } from './feed.ts';
import { followedLines, POLL_MS } from './followed-lines.ts';
import type { FileLine, FilePosition } from './log-files.ts';
import { openShared } from './shared-connections.ts';
import { silenceSecondsOf } from './silence.ts';
import { SweepCounter } from './sweep-counter.ts';

type StreamConfig = Exclude<LinesConfig, { kind: 'tail' }>;

/** What later lines depend on, and a reconnection or a restart must not forget. */
interface Memory {
  header?: string[];
  timeMs?: number;
  reference?: ReferenceLevel;
}

/** Lines in, finished readings out. */
class LineReader {
  private readonly parser: TextLineParser;
  readonly fading: FadingCorrector;
  private lastTimeMs?: number;
  private readonly arrivals = new ArrivalClock();
  private readonly sweeps = new SweepCounter();
  private readonly drop: Drop;
  private readonly times: TimeRules;

  constructor(
    private readonly config: LinesConfig,
    private readonly site: Site,
    link: SourceLink,
    saved?: Memory,
  ) {
    const drop: Drop = (this.drop = (cause, detail) => link.drop(cause, detail));
    const rules = {
      wires: allWires(config, site),
      byChannel: config.ports !== undefined && !Array.isArray(config.ports),
      selective: config.ports !== undefined,
      columns: config.columns,
      where: config.where,
      siteHz: site.frequencyHz,
      scale: scaleOf(config, site, drop),
      drop,
    };
    this.parser = new TextLineParser(rules, saved?.header);
    this.fading = new FadingCorrector(config.reference, portWires(config, site).length, drop, saved?.reference);
    this.lastTimeMs = saved?.timeMs;
    this.times = { timeZone: site.timeZone, dateOrder: site.dateOrder, timeFormat: config.timeFormat };
  }

  get memory(): Memory {
    return { header: this.parser.header, timeMs: this.lastTimeMs, reference: this.fading.previous };
  }

  /** A line that lacks its beginning can still be read, wrongly: `-61` as `1`, or port `21` as `1`. JSON cannot. */
  read(line: string, mayBeCut = false): TimedReading[] {
    const { readings = [], time } = this.parser.parse(line) ?? {};
    if (readings.length === 0) return [];
    if (mayBeCut && !line.startsWith('{')) {
      this.drop('first-line', `${quoted(line)} may have begun before the connection did`);
      return [];
    }
    const nowMs = Date.now();
    const tailing = this.config.kind === 'tail';
    const nearMs = tailing ? this.lastTimeMs : nowMs;
    const ownMs = time === undefined ? undefined : deviceTime(time, this.times, { nowMs, nearMs }, this.drop);
    // A line of a file may be old, so the present can't stand in for its time.
    if (tailing && time !== undefined && ownMs === undefined) return [];
    const ports = readings.map(({ port }) => port);
    const timeMs = (this.lastTimeMs = ownMs ?? this.arrivals.stamp(readings, nowMs));
    // A line at one frequency is only part of a sweep.
    const sweep = readings[0].frequencyHz === undefined ? this.sweeps.next(this.site, ports) : undefined;
    return this.fading.push(readings.map((reading) => ({ sweep, ...reading, timeMs })));
  }
}

function open(config: StreamConfig, { id, folder }: Site, signal: AbortSignal): Promise<Connection> {
  if (config.kind === 'tcp')
    return openShared(['tcp', config.address], id, signal, () => openTcp(config.address, signal));
  if (config.kind === 'process') {
    return openShared(['process', folder, config.command], id, signal, () => openProcess(config.command, folder));
  }
  const path = /^COM\d+$/i.test(config.path) ? config.path : resolve(folder, config.path);
  return openShared(['serial', path, config.baudRate, config.framing], id, signal, () => openSerial(config, path));
}

export async function readStream(config: StreamConfig, site: Site, link: SourceLink): Promise<void> {
  const connection = await open(config, site, link.signal);
  // A device prints its header when it starts, which need not be when we connect.
  let header = connection.joinsMidLine ? (link.position() as Memory | undefined)?.header : undefined;
  const reader = new LineReader(config, site, link, { header });
  try {
    for await (const { lines, mayBeCut } of linesOf(connection, link, silenceSecondsOf(config, site))) {
      const readings = lines.flatMap((line, index) => reader.read(line, mayBeCut && index === 0));
      if (readings.length === 0) continue;
      const changed = reader.memory.header !== header;
      header = reader.memory.header;
      await link.emit(readings, changed ? { header } : undefined);
    }
  } finally {
    if (reader.fading.holding) await link.emit(reader.fading.giveUp());
  }
}

export async function readTail(config: LinesConfig & { path: string }, site: Site, link: SourceLink): Promise<void> {
  const saved = link.position() as (Memory & { file?: FilePosition }) | undefined;
  const reader = new LineReader(config, site, link, saved);
  for await (const lines of followedLines(resolve(site.folder, config.path), saved?.file, link)) {
    link.connected();
    if (lines.length === 0) await pause(POLL_MS, link.signal);
    const readings: TimedReading[] = [];
    let reached: { line: FileLine; memory: Memory } | undefined;
    for (const line of lines) {
      const finished = reader.read(line.text);
      if (finished.length === 0) continue;
      // Readings that still wait for the reference lie after this position, so a restart reads them again.
      if (!reader.fading.holding) reached = { line, memory: reader.memory };
      readings.push(...finished);
    }
    if (readings.length > 0) await link.emit(readings, reached && { file: reached.line.position(), ...reached.memory });
  }
}
