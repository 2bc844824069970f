import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fillIn, portWires, type Site, type SpectrumConfig, type Wire } from '@fringewatch/contracts';
import { SpectrumReader, type TimedReading } from '@fringewatch/formats/instruments';
import { pause } from '@fringewatch/runtime';
import type { SourceLink } from '../source.ts';
import { openProcess } from './connections.ts';
import { linesOf } from './feed.ts';
import { followedLines, POLL_MS } from './followed-lines.ts';
import type { FileLine, FilePosition } from './log-files.ts';
import { savedLines } from './saved-lines.ts';
import { openShared } from './shared-connections.ts';
import { silenceSecondsOf } from './silence.ts';

const READINGS_PER_BATCH = 1000;

function readerOf(config: SpectrumConfig, site: Site, port: string, link: SourceLink, lastMs?: number): SpectrumReader {
  // A tool that we start is told to write UTC, which has no repeated hour. soapy_power always does.
  const local = config.path !== undefined && config.kind !== 'soapy_power';
  return new SpectrumReader(
    {
      ...config,
      tool: config.kind,
      port,
      frequencyHz: site.frequencyHz,
      bandHz: site.band?.frequenciesHz,
      periodSeconds: site.sweep.periodSeconds!,
      timeZone: local ? site.timeZone : 'UTC',
      dateOrder: site.dateOrder,
      drop: (cause, detail) => link.drop(cause, detail),
    },
    lastMs,
  );
}

/** Runs the tool for one port. */
export async function readReceiver(config: SpectrumConfig, site: Site, wire: Wire, link: SourceLink): Promise<void> {
  const command = config.command!.map((argument) => fillIn(argument, wire));
  const connection = await openShared(['receiver', command], site.id, link.signal, () =>
    openProcess(command, site.folder, { TZ: 'UTC' }),
  );
  const reader = readerOf(config, site, wire.port, link);
  try {
    for await (const { lines } of linesOf(connection, link, silenceSecondsOf(config, site))) {
      const readings = lines.flatMap((line) => reader.push(line));
      if (readings.length > 0) await link.emit(readings);
    }
  } finally {
    const last = reader.finish();
    if (last.length > 0) await link.emit(last);
  }
}

/** A receiver that has not begun its log must not stop the others. */
async function* awaitedLines(
  path: string,
  from: FilePosition | undefined,
  link: SourceLink,
): AsyncGenerator<FileLine[]> {
  if (!existsSync(path)) link.drop('no-log', `there is no ${path} yet`);
  while (!existsSync(path)) yield [];
  yield* followedLines(path, from, link);
}

interface Logged {
  /** Of one period. */
  readings: TimedReading[];
  /** After the rows that gave them. */
  position: FilePosition;
}

/** One port's readings; `undefined` whenever a followed log has nothing new. */
async function* loggedReadings(
  lines: AsyncIterable<FileLine[]>,
  reader: SpectrumReader,
  link: SourceLink,
): AsyncGenerator<Logged | undefined, void> {
  let previous: FileLine | undefined;
  for await (const batch of lines) {
    if (batch.length === 0) yield undefined;
    for (const line of batch) {
      const readings = reader.push(line.text, !line.unended);
      if (readings.length > 0 && previous) yield { readings, position: previous.position() };
      previous = line;
    }
  }
  const readings = link.signal.aborted ? [] : reader.finish();
  if (readings.length > 0 && previous) yield { readings, position: previous.position() };
}

interface PortLog {
  port: string;
  readings: AsyncGenerator<Logged | undefined, void>;
  next?: Logged;
  ended?: boolean;
  /** When it last had nothing new, on the monotonic clock. */
  quiet?: { sinceMs: number; lookedMs: number };
}

/** Reads every port's log, merged by time: windowing would take one log read ahead of the rest for all there is. */
export async function readLogs(config: SpectrumConfig, site: Site, link: SourceLink): Promise<void> {
  const positions = new Map(link.position() as [string, { file: FilePosition; timeMs: number }][] | undefined);
  const logs = portWires(config, site).map((wire): PortLog => {
    const path = resolve(site.folder, fillIn(config.path!, wire));
    const saved = positions.get(wire.port);
    const reader = readerOf(config, site, wire.port, link, saved?.timeMs);
    const lines = (config.follow ? awaitedLines : savedLines)(path, saved?.file, link);
    return { port: wire.port, readings: loggedReadings(lines, reader, link) };
  });
  // A log that has stopped holds up the others for this long, once.
  const longestWaitMs = 2000 * site.sweep.periodSeconds! + 1000;
  const awaited = ({ next, ended, quiet }: PortLog): boolean =>
    !next && !ended && performance.now() - quiet!.sinceMs < longestWaitMs;

  const batch: TimedReading[] = [];
  try {
    while (!link.signal.aborted) {
      for (const log of logs) await advance(log);
      link.connected();
      const timeMs = Math.min(...logs.map(({ next }) => next?.readings[0].timeMs ?? Infinity));
      const waiting = timeMs === Infinity || logs.some(awaited);
      for (const log of waiting ? [] : logs) {
        if (log.next?.readings[0].timeMs !== timeMs) continue;
        batch.push(...log.next.readings);
        positions.set(log.port, { file: log.next.position, timeMs });
        log.next = undefined;
      }
      if (batch.length >= (waiting ? 1 : READINGS_PER_BATCH)) await link.emit(batch.splice(0), [...positions]);
      if (logs.every(({ ended }) => ended)) return;
      if (waiting) await pause(POLL_MS, link.signal);
    }
  } finally {
    for (const log of logs) await log.readings.return();
  }
}

async function advance(log: PortLog): Promise<void> {
  const nowMs = performance.now();
  if (log.next || log.ended || (log.quiet && nowMs - log.quiet.lookedMs < POLL_MS / 2)) return;
  const { value, done } = await log.readings.next();
  log.next = value ?? undefined;
  log.ended = done;
  log.quiet = value ? undefined : { sinceMs: log.quiet?.sinceMs ?? nowMs, lookedMs: nowMs };
}
