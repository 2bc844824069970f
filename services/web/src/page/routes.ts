import { createHash } from 'node:crypto';
import { weeklySilencesAt } from '@fringewatch/alerts';
import type { FastifyInstance } from 'fastify';
import { PUBLIC } from '../access/guard.ts';
import { documentOf, readAsset } from '../assets.ts';
import { HttpError, timeIn } from '../http.ts';
import { type Served, siteNamed } from '../served.ts';
import { quietMsOf, summaryOf } from '../site/condition.ts';
import { lastingSilences, latestActions, listedAlert, silencedOf } from '../site/listing.ts';
import { type ListedAction, type Moment, needsAttention, type Overview, type SiteUpdate, spanNamed } from '../wire.ts';
import { changesSince } from './changes.ts';
import { momentOf } from './moment.ts';

// Addresses are relative, so that the page works under any path of a proxy.
const LINKS = '<link rel="icon" href="icon.svg">\n<link rel="stylesheet" href="page.css">';
const PAGE = documentOf(LINKS, '<script src="live.js"></script>');
const ASSET_TYPES = [
  ['live.js', 'text/javascript'],
  ['page.css', 'text/css'],
  ['icon.svg', 'image/svg+xml'],
] as const;
/** They are sent every second. */
const MOST_ALERTS = 50;

interface OfSite {
  Params: { id: string };
  Querystring: Partial<Record<'span' | 'cursor' | 'at' | 'event', string | string[]>>;
}

/**
 * The page asks once a second, and only after its last answer. So the server keeps nothing per viewer, a slow viewer
 * just sees fewer updates, and the cost doesn't follow the rate of sweeps.
 */
export async function addPageRoutes(scope: FastifyInstance, served: Served): Promise<void> {
  const { failures, guard } = served;
  const sites = [...served.sites.values()];
  const serve = (path: string, type: string, body: string): void => {
    scope.get(path, PUBLIC, (_request, reply) => reply.type(`${type}; charset=utf-8`).send(body));
  };
  serve('/', 'text/html', PAGE);
  serve('/help', 'text/html', documentOf(LINKS, `<main class="help">${await readAsset('help.html')}</main>`));
  for (const [name, type] of ASSET_TYPES) serve(`/${name}`, type, await readAsset(name));
  const build = createHash('sha256')
    .update(await readAsset('live.js'))
    .digest('hex')
    .slice(0, 12);

  scope.get('/page/sites', (request): Overview => ({
    build,
    ...failures.of(),
    viewer: guard.viewerOf(request),
    sites: sites.map((live) => ({
      ...summaryOf(live, Date.now()),
      paths: live.soundPaths,
      silenced: silencedOf(live, Date.now()),
    })),
  }));

  scope.get<OfSite>('/page/sites/:id', async (request): Promise<SiteUpdate> => {
    const { params, query } = request;
    const [live, pageUrl, nowMs] = [siteNamed(served, params.id), await served.pageUrl, Date.now()];
    const others = sites.filter((other) => other !== live).map((other) => summaryOf(other, nowMs));
    return {
      ...changesSince(live, String(query.cursor), spanNamed(query.span)),
      quietMs: live.latest && quietMsOf(live.latest, live.site, nowMs),
      summary: summaryOf(live, nowMs),
      isEdited: live.isEditedSinceLatest,
      alerts: live.alerts.open.slice(-MOST_ALERTS).map((alert) => listedAlert(alert, live, pageUrl)),
      openAlerts: live.alerts.open.length,
      silences: lastingSilences(live),
      weeklySilences: weeklySilencesAt(live.site, nowMs),
      labels: live.alerts.labels,
      chosenAnchor: live.alerts.chosenAnchor,
      checked: served.checks.known(live),
      build,
      ...failures.of(params.id),
      viewer: guard.viewerOf(request),
      sites: sites.length,
      othersNeedingAttention: others.filter(({ condition }) => needsAttention(condition)).length,
    };
  });

  scope.get<OfSite>('/page/sites/:id/actions', ({ params }): ListedAction[] =>
    latestActions(siteNamed(served, params.id)),
  );

  scope.get<OfSite>('/page/sites/:id/moment', ({ params, query }): Moment => {
    const [live, span] = [siteNamed(served, params.id), spanNamed(query.span)];
    if (query.event === undefined) return momentOf(live, timeIn('The address', String(query.at), live.site), span);
    const event = live.archive.events.find(live.id, String(query.event));
    if (!event) throw new HttpError(404, 'The archive has no such event');
    return momentOf(live, Date.parse(event.time ?? ''), span, event);
  });
}
