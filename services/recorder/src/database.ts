import { escape } from 'influx';
import { messageOf } from '@fringewatch/contracts';
import type { ServerSettings } from '@fringewatch/runtime';
import { Connection, ReplyError } from './connection.ts';
import { hasStorableTime, type Point } from './point.ts';

/** The batch size that InfluxDB's manual advises. */
const MAX_POINTS_PER_WRITE = 5000;
/** With its last request, a write must end before the sink gives up on it and begins another. */
const MAX_WRITE_MS = 30_000;

/**
 * Replies that blame a point. The status alone won't do: a proxy, or a TLS port spoken to in the clear, answers 400 to
 * everything. A bare "partial write" is a cluster's, and worth a retry.
 */
const BLAMES_A_POINT =
  /partial write(:| of)|unable to parse|(error|failed) parsing|parsing failed|field type conflict|invalid column type|schema conflict|beyond retention|outside (of )?(the )?retention|max.series.per.database|max.values.per.tag/i;
/** How versions 1 and 2 say that they have stored all but so many points. A point that didn't parse is not counted. */
const STORED_THE_REST = /partial write: (?!unable to parse).* dropped=([1-9]\d*)/;
const TOO_OLD = /partial write: (points beyond|dropped [1-9]\d* points outside) retention policy/;

const OF_RESULTS: Point['measurement'][] = ['estimate', 'component', 'port', 'array', 'array_port', 'event'];

export interface Refusal {
  cause: 'point-too-old' | 'point-refused';
  count: number;
  reason: string;
  /** Absent when the server didn't say which. */
  point?: Point;
}

/** Writes points, which may safely be written again. One write at a time. */
export class Database {
  private readonly connection: Connection;
  private giveUpAtMs = 0;
  private hasWritten = false;
  /** Called once, when the database is missing although it had taken writes. */
  onVanished?: (database: string) => void;

  constructor(server: ServerSettings, deadlineMs?: number) {
    this.connection = new Connection(server, deadlineMs);
  }

  /** Resolves when every point is stored or refused for good. Rejects when a retry may help. */
  async write(points: Point[], stop?: AbortSignal): Promise<Refusal[]> {
    this.giveUpAtMs = performance.now() + MAX_WRITE_MS;
    // These wouldn't parse, which InfluxDB doesn't mention if it also refuses another point of the batch.
    const refusals = points
      .filter((point) => !hasStorableTime(point))
      .map((point): Refusal => ({ cause: 'point-refused', count: 1, reason: 'its time is out of range', point }));
    const storable = points.filter(hasStorableTime);
    for (let start = 0; start < storable.length; start += MAX_POINTS_PER_WRITE) {
      refusals.push(...(await this.sift(storable.slice(start, start + MAX_POINTS_PER_WRITE), stop)));
    }
    return refusals;
  }

  /** Deletes a site's results from the first millisecond up to, and not including, the second. */
  async remove(site: string, [fromMs, toMs]: [number, number]): Promise<void> {
    const where = `site = ${escape.stringLit(site)} AND time >= ${fromMs}ms AND time < ${toMs}ms`;
    for (const measurement of OF_RESULTS) {
      await this.connection
        .request((client) => client.query(`DELETE FROM "${measurement}" WHERE ${where}`, { method: 'POST' }))
        .catch((error) => {
          if (!/database not found/.test(messageOf(error))) throw error;
        });
    }
  }

  close(): void {
    this.connection.close();
  }

  /** Halves a refused batch until the points at fault are alone, unless the server has stored the rest. */
  private async sift(points: Point[], stop?: AbortSignal): Promise<Refusal[]> {
    if (performance.now() > this.giveUpAtMs) throw new Error(`InfluxDB took over ${MAX_WRITE_MS / 1000} s for a batch`);
    try {
      await this.send(points, stop);
      return [];
    } catch (error) {
      if (!(error instanceof ReplyError) || !(error.status === 413 || BLAMES_A_POINT.test(error.message))) throw error;
      const cause = TOO_OLD.test(error.message) ? 'point-too-old' : 'point-refused';
      // Every point of a backlog can be at fault, and sifting it would take two requests for each.
      const dropped = STORED_THE_REST.exec(error.message);
      if (dropped) return [{ cause, count: Number(dropped[1]), reason: error.message }];
      if (points.length === 1) return [{ cause, count: 1, reason: error.message, point: points[0] }];
    }
    const half = points.length >> 1;
    return [...(await this.sift(points.slice(0, half), stop)), ...(await this.sift(points.slice(half), stop))];
  }

  /** Only an administrator may create a database, so that is tried only when it proves to be missing. */
  private async send(points: Point[], stop?: AbortSignal): Promise<void> {
    const write = async (): Promise<void> => {
      await this.connection.request((client) => client.writePoints(points, { precision: 'ms' }), stop);
      this.hasWritten = true;
    };
    try {
      return await write();
    } catch (error) {
      if (!(error instanceof ReplyError) || error.status !== 404) throw error;
    }
    const { database } = this.connection.address;
    if (this.hasWritten) this.onVanished?.(database);
    this.hasWritten = false;
    try {
      await this.connection.request((client) => client.createDatabase(database), stop);
    } catch (cause) {
      throw new Error(`database "${database}" is missing and could not be created. ${messageOf(cause)}`, { cause });
    }
    await write();
  }
}

export const VANISHED =
  "InfluxDB's database has vanished with all that it held. A new one is made if the login may; restore a backup, and set its retention again";
