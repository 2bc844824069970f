// A period's report and data, as files.
import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { ALL_TIME, type TimeRange } from '@fringewatch/archive';
import type { Action } from '@fringewatch/contracts';
import { csvText } from '../export/csv-text.ts';
import { checked } from '../http.ts';
import { elapsedPart } from '../report/period.ts';
import type { Call, Download, Operation } from './operation.ts';
import { rangeOf } from './paging.ts';
import { exportQuerySchema, periodQuerySchema } from './schemas.ts';

/** A download changes nothing that the log's consumers must agree on, so it goes straight into the archive. */
function record(
  { live: { archive, id }, by }: Call,
  what: Extract<Action, { kind: 'download' }>['what'],
  range: TimeRange,
): void {
  const [from, to] = range.map((timeMs) => (ALL_TIME.includes(timeMs) ? null : new Date(timeMs).toISOString()));
  const action: Action = { kind: 'download', what, from, to, id: randomUUID(), time: new Date().toISOString(), by };
  // A full disk is just when the data must be got out.
  if (archive.isWritable()) archive.actions.add(id, action, archive.clock.nowMs);
}

export const DOWNLOADS: Operation[] = [
  {
    name: 'getReport',
    method: 'get',
    path: '/sites/{site}/report',
    summary: "A period's report, as `report` writes it",
    query: periodQuerySchema,
    givesFile: 'text/html',
    async answer(call): Promise<Download> {
      const { site, archive } = call.live;
      const range = elapsedPart(archive, site, rangeOf(checked(periodQuerySchema, call.query), site));
      const content = await call.jobs.report(site, range);
      record(call, 'report', range);
      return { name: `${site.id}-report.html`, content };
    },
  },
  {
    name: 'getExport',
    method: 'get',
    path: '/sites/{site}/export',
    summary: 'A span of the archive, as `export` prints it in CSV',
    query: exportQuerySchema,
    givesFile: 'text/csv',
    answer(call): Download {
      const { site, archive } = call.live;
      const { what, ...span } = checked(exportQuerySchema, call.query);
      const range = rangeOf(span, site);
      record(call, what, range);
      return { name: `${site.id}-${what}.csv`, content: Readable.from(csvText(archive, site.id, what, range)) };
    },
  },
];
