import { randomUUID } from 'node:crypto';
import { EVENT_TYPES, type EventType, InputError, quoted, type Silence, type Site } from '@fringewatch/contracts';
import { checked, HttpError } from '../http.ts';
import { lastingSilences } from '../site/listing.ts';
import type { Call } from './operation.ts';
import { silenceBodySchema } from './schemas.ts';

const MOST_SILENCES = 200;
const OF_PORTS: EventType[] = ['port-fault', 'port-recovered'];

/** Refuses a silence that no event could match, since its author would believe the site to be quiet. */
function checkScope({ types, ports }: Pick<Silence, 'types' | 'ports'>, site: Site): void {
  const unknown = ports?.find((port) => !site.ports.some(({ id }) => id === port));
  if (unknown !== undefined) throw new InputError(`ports: the site has no port ${quoted(unknown)}`);
  const matched = (types ?? EVENT_TYPES).filter((type) => !ports || OF_PORTS.includes(type));
  if (matched.length === 0)
    throw new InputError(
      'ports: only port faults and recoveries belong to a port, so this silence would match nothing',
    );
  const { ignore } = site.alerts;
  if (matched.every((type) => ignore.types.includes(type)) || ports?.every((port) => ignore.ports.includes(port)))
    throw new InputError('The site file already ignores those events, so this silence would match nothing');
}

export async function addSilence({ live, body, by, submit }: Call): Promise<Silence> {
  const { from, until, forSeconds, ...scope } = checked(silenceBodySchema, body ?? {});
  if ((until === undefined) === (forSeconds === undefined)) throw new InputError('until: give either it or forSeconds');
  const fromMs = from === undefined ? Date.now() : Date.parse(from);
  const untilMs = until === undefined ? fromMs + 1000 * forSeconds! : Date.parse(until);
  if (untilMs <= Date.now()) throw new InputError('until: that time has passed');
  if (untilMs <= fromMs) throw new InputError('until: it must be later than from');
  checkScope(scope, live.site);
  if (lastingSilences(live).length >= MOST_SILENCES)
    throw new HttpError(409, `The site has ${MOST_SILENCES} silences already`);
  const silence = {
    id: randomUUID(),
    from: new Date(fromMs).toISOString(),
    until: new Date(untilMs).toISOString(),
    ...scope,
    by,
  };
  await submit({ kind: 'silence', silence });
  return silence;
}
