import { type Arrival, EARLIEST_CREDIBLE_MS, type Row } from '@fringewatch/contracts';
import { nameOf, type Rules } from '../rules.ts';
import type { Delivery, End, Input, OnDrop, Signal, Take } from '../signals.ts';
import { frequencyMatcher } from './frequency-match.ts';

const FURTHEST_AHEAD_MS = 7 * 86_400_000;
/** A time this near the newest sweep's goes on from it, and it is then this computer's clock that has fallen behind. */
const CONTINUES_WITHIN_MS = 3_600_000;
const LONGEST_NAME_SHOWN = 64;

/**
 * Gives a delivery's readings their places in a sweep, by port and frequency, and their times by one clock.
 * It leaves out those of unknown ports, of other frequencies, and from clocks that can't be right.
 */
export function admitter(
  rules: Rules,
  clockOffsetsMs: readonly number[],
  newestMs: () => number | undefined,
  onDrop: OnDrop,
): (input: Input | End) => Signal[] {
  const portCount = rules.ports.length;
  const indexOf = new Map(rules.ports.map((id, index) => [id, index]));
  const matchFrequency = frequencyMatcher(rules);
  // Takes of the same places share one list.
  const alone: number[][] = [];
  let header: { ids: readonly string[]; ports: number[]; unknown: string[]; places: number[][] } | undefined;

  function dropUnknown(id: string): void {
    const detail = `the site has no port ${JSON.stringify(id.slice(0, LONGEST_NAME_SHOWN))}`;
    onDrop({ cause: 'unknown-port', count: 1, detail });
  }

  function locateRow({ ports: ids, powersDbm }: Row, channel: number): Pick<Take, 'ports' | 'powersDbm'> {
    if (!header || !areSame(header.ids, ids)) {
      const ports = ids.flatMap((id) => indexOf.get(id) ?? []);
      header = { ids, ports, unknown: ids.filter((id) => !indexOf.has(id)), places: [] };
    }
    const ports = (header.places[channel] ??= header.ports.map((port) => channel * portCount + port));
    if (header.unknown.length === 0) return { ports, powersDbm };
    header.unknown.forEach(dropUnknown);
    return { ports, powersDbm: powersDbm.filter((_, column) => indexOf.has(ids[column])) };
  }

  function locate(arrival: Arrival, channel: number): Pick<Take, 'ports' | 'powersDbm'> {
    if (!('port' in arrival)) return locateRow(arrival, channel);
    const port = indexOf.get(arrival.port);
    if (port === undefined) dropUnknown(arrival.port);
    const place = channel * portCount + (port ?? 0);
    return { ports: port === undefined ? [] : (alone[place] ??= [place]), powersDbm: [arrival.powerDbm] };
  }

  function takeOf(arrival: Arrival, { arrivedMs, watched }: Delivery): Take | undefined {
    const single = 'port' in arrival;
    const { timeMs, sweep, frequencyHz } = arrival;
    const channel = matchFrequency(frequencyHz);
    if (typeof channel === 'string') {
      return void onDrop({ cause: 'other-frequency', count: single ? 1 : arrival.ports.length, detail: channel });
    }
    const { ports, powersDbm } = locate(arrival, channel);
    if (ports.length === 0) return undefined;
    const fault = clockFault(timeMs, arrivedMs, newestMs());
    if (fault)
      return void onDrop({ cause: 'clock', count: ports.length, detail: `${nameOf(rules, ports[0])} ${fault}` });
    // A number already says which sweep a reading is of.
    const offsetMs = (sweep === undefined && clockOffsetsMs.at(ports[0] % portCount)) || 0;
    return {
      kind: 'take',
      ports,
      powersDbm,
      phaseDeg: single ? arrival.phaseDeg : undefined,
      frequencyHz: rules.bandHz ? undefined : frequencyHz,
      timeMs: timeMs === undefined ? (arrivedMs ?? null) : timeMs + offsetMs,
      timed: timeMs !== undefined,
      arrivedMs,
      sweep,
      // A row has one frequency, so it is only a part of a band's sweep.
      whole: single || rules.bandHz ? undefined : arrival.whole,
      watched,
    };
  }

  return (input) =>
    input.kind === 'readings'
      ? input.arrivals.map((arrival) => takeOf(arrival, input)).filter((take) => take !== undefined)
      : [input];
}

const areSame = (some: readonly string[], others: readonly string[]): boolean =>
  some === others || (some.length === others.length && some.every((id, column) => id === others[column]));

function clockFault(timeMs?: number, arrivedMs?: number, newestMs = Infinity): string | undefined {
  // A host whose own clock is unset can't judge others.
  if (timeMs === undefined || arrivedMs === undefined || arrivedMs < EARLIEST_CREDIBLE_MS) return undefined;
  if (timeMs >= EARLIEST_CREDIBLE_MS && timeMs <= arrivedMs + FURTHEST_AHEAD_MS) return undefined;
  if (timeMs >= EARLIEST_CREDIBLE_MS && Math.abs(timeMs - newestMs) <= CONTINUES_WITHIN_MS) return undefined;
  return `reports the time ${new Date(timeMs).toISOString()}: set its clock, or send no time`;
}
