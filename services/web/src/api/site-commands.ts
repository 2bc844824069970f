// What an operator can tell a site about its paths.
import type { LiveSite } from '@fringewatch/archive/keeper';
import { InputError, type PathLabel, quoted } from '@fringewatch/contracts';
import { realPathsOf } from '@fringewatch/contracts/history';
import { checked, HttpError } from '../http.ts';
import { type Call, type Operation, whole } from './operation.ts';
import { anchorBodySchema, labelBodySchema, remarkSchema } from './schemas.ts';

const MOST_LABELS = 100;

function presentTracks({ latest }: LiveSite): number[] {
  const { tracks = [], estimate } = latest?.frame ?? {};
  return [...tracks, ...(estimate?.components.flatMap(({ track }) => track ?? []) ?? [])];
}

/** Where a track is now, or else where its open alert or its label puts it. Nothing if the site has no such track. */
function bearingOf(live: LiveSite, track: number): Pick<PathLabel, 'azimuthDeg' | 'elevationDeg'> | undefined {
  const { latest, alerts } = live;
  const path =
    latest?.frame.estimate.status === 'ok'
      ? realPathsOf(latest.frame).find(({ component }) => component.track === track)
      : undefined;
  const alert = alerts.open.findLast(({ event }) => event.track === track);
  const event = alert?.latest ?? alert?.event;
  const place =
    (path?.fixed ? path.component : undefined) ??
    event?.after ??
    event?.before ??
    alerts.labels.find((label) => label.track === track);
  if (!place) return presentTracks(live).includes(track) ? {} : undefined;
  const { azimuthDeg = null, elevationDeg = null } = place;
  return { azimuthDeg: azimuthDeg ?? undefined, elevationDeg: elevationDeg ?? undefined };
}

async function labelPath({ live, id, body, submit }: Call): Promise<PathLabel> {
  const { comment, ...asked } = checked(labelBodySchema, body ?? {});
  const track = /^\d+$/.test(id) ? Number(id) : NaN;
  const bearing = bearingOf(live, track);
  if (!bearing) throw new HttpError(404, `The site has no track ${quoted(id)} now`);
  const old = live.alerts.labels.find((label) => label.track === track);
  if (!old && live.alerts.labels.length >= MOST_LABELS)
    throw new HttpError(409, `The site has ${MOST_LABELS} labels already`);
  const { name = old?.name, ignore = old?.ignore ?? false } = asked;
  const label = { track, name: name ?? undefined, ignore, ...bearing };
  await submit({ kind: 'label-path', label, comment });
  return label;
}

export const SITE_COMMANDS: Operation[] = [
  {
    name: 'listPathLabels',
    method: 'get',
    path: '/sites/{site}/paths',
    summary: "The paths that operators have named or ignored, without the site file's",
    gives: ['PathLabel'],
    answer: ({ live }) => whole(live.alerts.labels),
  },
  {
    name: 'labelPath',
    method: 'post',
    path: '/sites/{site}/paths/{id}',
    summary: 'Name or ignore the path of a track. What is left out stays as it was',
    body: labelBodySchema,
    gives: 'PathLabel',
    answer: labelPath,
  },
  {
    name: 'unlabelPath',
    method: 'delete',
    path: '/sites/{site}/paths/{id}',
    summary: "Take a path's name away, and stop ignoring it",
    status: 204,
    async answer({ live, id, submit }) {
      const label = live.alerts.labels.find(({ track }) => String(track) === id);
      if (!label) throw new HttpError(404, `Track ${quoted(id)} has no label`);
      await submit({ kind: 'label-path', label: { track: label.track, ignore: false } });
    },
  },
  {
    name: 'chooseAnchor',
    method: 'post',
    path: '/sites/{site}/anchor',
    summary: "Say which track is the path that the site's anchor describes",
    body: anchorBodySchema,
    status: 204,
    async answer({ live, body, submit }) {
      const { track, comment } = checked(anchorBodySchema, body ?? {});
      if (!presentTracks(live).includes(track)) throw new InputError(`track: the site has no track ${track} now`);
      await submit({ kind: 'choose-anchor', track, comment });
    },
  },
  {
    name: 'releaseAnchor',
    method: 'delete',
    path: '/sites/{site}/anchor',
    summary: "Let the site choose the anchor's path by its file again",
    status: 204,
    answer: ({ submit }) => submit({ kind: 'choose-anchor', track: null }),
  },
  {
    name: 'relearn',
    method: 'post',
    path: '/sites/{site}/relearn',
    summary: 'Drop the site model, close the alerts about paths, and learn what is usual afresh',
    body: remarkSchema,
    status: 204,
    answer: ({ body, submit }) => submit({ kind: 'relearn', ...checked(remarkSchema, body ?? {}) }),
  },
];
