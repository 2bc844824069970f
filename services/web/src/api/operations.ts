import { type Alert, linksOf } from '@fringewatch/alerts';
import type { TimeRange } from '@fringewatch/archive';
import type { LiveSite } from '@fringewatch/archive/keeper';
import { quoted } from '@fringewatch/contracts';
import { receivedDbmOf } from '@fringewatch/contracts/history';
import { checked, HttpError } from '../http.ts';
import { summaryOf } from '../site/condition.ts';
import { lastingSilences, listedAlert } from '../site/listing.ts';
import { addSilence } from './add-silence.ts';
import { DOWNLOADS } from './downloads.ts';
import { type Call, type Operation, whole } from './operation.ts';
import { pageOf, rangeOf } from './paging.ts';
import { remarkSchema, type SchemaName, silenceBodySchema, spanQuerySchema } from './schemas.ts';
import { SITE_COMMANDS } from './site-commands.ts';

const siteItem = (live: LiveSite): object => ({
  ...summaryOf(live, Date.now()),
  openAlerts: live.alerts.open.length,
  signal: live.latest && (live.latest.frame.signal ?? 'ok'),
  receivedDbm: live.latest && receivedDbmOf(live.latest.frame),
  estimate: live.latest?.frame.estimate ?? null,
});

const archived = (
  item: SchemaName,
  summary: string,
  scan: (call: Call, range: TimeRange) => Iterable<[number, unknown]>,
  extra?: (call: Call, range: TimeRange) => object,
): Operation => ({
  name: `list${item}s`,
  method: 'get',
  path: `/sites/{site}/${item.toLowerCase()}s`,
  summary: `${summary}, oldest first`,
  query: spanQuerySchema,
  gives: [item],
  answer(call) {
    const query = checked(spanQuerySchema, call.query);
    const range = rangeOf(query, call.live.site);
    return { ...pageOf((part) => scan(call, part), range, query, call.url), ...extra?.(call, range) };
  },
});

function openAlert({ live, id }: Call): Alert {
  const alert = live.alerts.open.find(({ event }) => event.id === id);
  if (!alert) throw new HttpError(404, `No alert ${quoted(id)} is open`);
  return alert;
}

const onAlert = (kind: 'acknowledge' | 'accept', summary: string): Operation => ({
  name: `${kind}Alert`,
  method: 'post',
  path: `/sites/{site}/alerts/{id}/${kind}`,
  summary,
  body: remarkSchema,
  gives: 'Alert',
  async answer(call) {
    const alert = openAlert(call);
    await call.submit({ kind, alert: call.id, ...checked(remarkSchema, call.body ?? {}) });
    return listedAlert(alert, call.live, call.pageUrl);
  },
});

export const OPERATIONS: Operation[] = [
  {
    name: 'listSites',
    method: 'get',
    path: '/sites',
    summary: "Each site's condition and latest estimate",
    gives: ['Site'],
    answer: ({ sites }) => whole(sites.map(siteItem)),
  },
  {
    name: 'getSite',
    method: 'get',
    path: '/sites/{site}',
    summary: "A site's condition and latest estimate",
    gives: 'Site',
    answer: ({ live }) => siteItem(live),
  },
  {
    name: 'getArray',
    method: 'get',
    path: '/sites/{site}/array',
    summary: "Each port's gain, slope and position, the coupling, the scatter and the signatures, as last learnt",
    gives: 'LearntArray',
    answer({ live }) {
      if (!live.latest?.array) throw new HttpError(404, 'Nothing has been learnt of the array yet');
      return live.latest.array;
    },
  },
  {
    name: 'getCommissioning',
    method: 'get',
    path: '/sites/{site}/commissioning',
    summary: 'Swapped, misplaced and dead ports, and a turned array, as `check` finds them in the latest sweeps',
    gives: 'Commissioning',
    async answer({ live, checks }) {
      const found = await checks.current(live);
      if (!found) throw new HttpError(404, 'There are too few sweeps to check the array');
      return found;
    },
  },
  archived('Estimate', 'Estimates', function* ({ live }, range) {
    for (const { timeMs, frame } of live.archive.frames(live.id, range)) yield [timeMs, frame.estimate];
  }),
  archived('Event', 'Events, also silenced ones', function* ({ live, pageUrl }, range) {
    for (const { timeMs, entry } of live.archive.events.scan(live.id, range))
      yield [timeMs, { ...entry, ...linksOf(entry, pageUrl) }];
  }),
  archived(
    'Reading',
    'Readings before calibration, by whole sweeps. `columns` names the optional fields that the span has',
    function* ({ live }, range) {
      for (const { timeMs, readings } of live.archive.readings(live.id, range))
        for (const reading of readings) yield [timeMs, reading];
    },
    ({ live }, range) => ({ columns: live.archive.readingColumns(live.id, range) }),
  ),
  archived('Action', 'What operators did, and who', function* ({ live }, range) {
    for (const { timeMs, entry } of live.archive.actions.scan(live.id, range)) yield [timeMs, entry];
  }),
  {
    name: 'listAlerts',
    method: 'get',
    path: '/sites/{site}/alerts',
    summary: 'The open alerts, oldest first',
    gives: ['Alert'],
    answer: ({ live, pageUrl }) => whole(live.alerts.open.map((alert) => listedAlert(alert, live, pageUrl))),
  },
  onAlert('acknowledge', 'Say that someone is looking into an alert. It stays open'),
  onAlert('accept', 'Close an alert, taking its cause for the new normal'),
  {
    name: 'listSilences',
    method: 'get',
    path: '/sites/{site}/silences',
    summary: "The silences in force or to come, without the site file's",
    gives: ['Silence'],
    answer: ({ live }) => whole(lastingSilences(live)),
  },
  {
    name: 'addSilence',
    method: 'post',
    path: '/sites/{site}/silences',
    summary: 'Hold back notifications for a time',
    body: silenceBodySchema,
    status: 201,
    gives: 'Silence',
    answer: addSilence,
  },
  {
    name: 'endSilence',
    method: 'delete',
    path: '/sites/{site}/silences/{id}',
    summary: 'End a silence now',
    status: 204,
    async answer({ live, id, submit }) {
      if (!lastingSilences(live).some((silence) => silence.id === id))
        throw new HttpError(404, `No silence ${quoted(id)} is in force or to come`);
      await submit({ kind: 'end-silence', silence: id });
    },
  },
  ...SITE_COMMANDS,
  ...DOWNLOADS,
];
