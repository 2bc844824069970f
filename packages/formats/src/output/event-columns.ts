// The CSV columns of an event that `replay` and `export` share.
import type { PathState, SiteEvent } from '@fringewatch/contracts';
import type { Cell } from './csv-row.ts';

export type EventColumn = [title: string, cell: (event: SiteEvent) => Cell];

const ofBothSides = (columns: Record<string, (path: PathState) => Cell>): EventColumn[] =>
  (['before', 'after'] as const).flatMap((side) =>
    Object.entries(columns).map(([title, cell]): EventColumn => [
      `${side}_${title}`,
      (event) => event[side] && cell(event[side]),
    ]),
  );

export const PATH_COLUMNS = ofBothSides({
  relative_db: ({ relativeDb }) => relativeDb,
  du: ({ du }) => du,
  dv: ({ dv }) => dv,
  azimuth_deg: ({ azimuthDeg }) => azimuthDeg,
  elevation_deg: ({ elevationDeg }) => elevationDeg,
});

/** These come last, so that the other columns keep their places. */
export const LINK_COLUMNS: EventColumn[] = [
  ['before_fade_depth_db', ({ fade }) => fade?.beforeDb],
  ['after_fade_depth_db', ({ fade }) => fade?.afterDb],
  ...ofBothSides({
    reflector_east_m: ({ reflector }) => reflector?.eastM,
    reflector_north_m: ({ reflector }) => reflector?.northM,
    reflector_up_m: ({ reflector }) => reflector?.upM,
  }),
  ['ports', ({ ports }) => ports?.join(' ')],
  ['rate_cosines_per_minute', ({ rate }) => rate?.cosinesPerMinute],
  ['rate_deg_per_minute', ({ rate }) => rate?.degPerMinute],
];

export const ownColumns = (
  ...keys: ('time' | 'site' | 'id' | 'type' | 'severity' | 'silenced' | 'track' | 'name' | 'port' | 'message')[]
): EventColumn[] => keys.map((key) => [key, (event) => event[key]]);
