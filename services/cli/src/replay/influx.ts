// `replay --influx`: a recording's results take the place of those that InfluxDB holds for its span.
import { InputError, type Result, type Site } from '@fringewatch/contracts';
import { TemporaryFile } from '@fringewatch/formats';
import type { Point } from '@fringewatch/recorder';
import type { Command } from 'commander';
import { timeOf } from '../operating/options.ts';
import { note } from '../output.ts';
import { serverOf } from '../run/servers.ts';

const POINTS_PER_LINE = 5000;

export interface InfluxFlags {
  influx?: string;
  from?: string;
  recordEverySweep?: boolean;
}

export interface Replacement {
  /** Every result, from the recording's first. */
  add(results: readonly Result[]): Promise<void>;
  finish(): Promise<void>;
}

export const addInfluxOptions = (command: Command): Command =>
  command
    .option('--influx <url>', "also replace the site's results in InfluxDB over the recording's span")
    .option('--from <time>', 'with --influx: replace from this time on; earlier sweeps are only used to learn the site')
    .option('--record-every-sweep', "with --influx: record each port's power at every sweep, not once a minute");

/** The points wait in a file, so that a recording which fails half way leaves InfluxDB as it was. */
export async function startReplacement(site: Site, flags: InfluxFlags): Promise<Replacement | undefined> {
  if (flags.influx === undefined) {
    if (flags.from !== undefined || flags.recordEverySweep)
      throw new InputError(`${flags.recordEverySweep ? '--record-every-sweep' : '--from'} needs --influx.`);
    return undefined;
  }
  if (flags.influx === '') throw new InputError('--influx: the URL is empty.');
  const fromMs = flags.from === undefined ? -Infinity : timeOf('--from', flags.from, site);
  const { Database, NO_PORT_MEMORY, recordStep } = await import('@fringewatch/recorder');
  const server = serverOf('influx', flags.influx, process.env)!;
  const database = new Database(server);
  const version = await (await import('./influx-version.ts')).majorVersionOf(server);
  if (version !== undefined && version >= 3)
    throw new InputError(
      `--influx: InfluxDB ${version} can't delete points, so the old results would stay among the new ones. Nothing was changed.`,
    );
  // An empty span shows a wrong address or login before the recording is solved.
  await database.remove(site.id, [0, 0]);
  const file = await TemporaryFile.open('The points for InfluxDB');
  const span = { firstMs: Infinity, lastMs: -Infinity, frames: 0 };
  let memory = NO_PORT_MEMORY;
  let waiting: Point[] = [];

  async function putAside(): Promise<void> {
    await file.append(Buffer.from(`${JSON.stringify(waiting)}\n`));
    waiting = [];
  }

  return {
    async add(results) {
      for (const result of results) {
        const time = result.frame?.estimate.time;
        if (time === null) throw new InputError('--influx: the recording has no times.');
        if (time === undefined || Date.parse(time) < fromMs) continue;
        const stepped = recordStep(memory, result, flags.recordEverySweep ?? false, site);
        memory = stepped.state;
        span.frames++;
        // A silence that ends at the first sweep may have begun before the span.
        for (const point of stepped.outputs.filter(({ timestamp }) => timestamp >= fromMs)) {
          span.firstMs = Math.min(span.firstMs, point.timestamp);
          span.lastMs = Math.max(span.lastMs, point.timestamp);
          waiting.push(point);
        }
        if (waiting.length >= POINTS_PER_LINE) await putAside();
      }
    },

    async finish() {
      if (span.frames === 0)
        throw new InputError(
          `The recording has no sweep${flags.from ? ' from --from on' : ''}. InfluxDB is as it was.`,
        );
      await putAside();
      const [from, to] = [span.firstMs, span.lastMs].map((timeMs) => new Date(timeMs).toISOString());
      let refused = { count: 0, reason: '' };
      try {
        await database.remove(site.id, [span.firstMs, span.lastMs + 1]);
        for await (const line of file.handle.readLines({ start: 0 }))
          for (const { count, reason } of await database.write(JSON.parse(line) as Point[]))
            refused = { count: refused.count + count, reason };
      } catch (cause) {
        note(`InfluxDB may now lack part of ${from} to ${to}. Run this again.`);
        throw cause;
      } finally {
        database.close();
      }
      if (refused.count > 0) throw new Error(`InfluxDB refused ${refused.count} points. ${refused.reason}`);
      note(`Replaced ${site.id}'s results in InfluxDB from ${from} to ${to}, with those of ${span.frames} frames.`);
    },
  };
}
