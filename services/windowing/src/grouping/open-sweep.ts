import type { OpenSweep, Take, Tick } from '../signals.ts';

/** While its publisher is out of touch, the rest of a sweep is probably in that publisher's spool. */
const TIMEOUTS_WHILE_AWAY = 100;

const REPORTED = 1;
const EMPTY = 2;

/** With `awaitsValues`, a port that has reported no value may still give one. */
export function openSweep(key: number | null, size: number, suspect: boolean, awaitsValues: boolean): OpenSweep {
  const reported = new Array<number>(size).fill(0);
  return { key, takes: [], reported, reportedCount: 0, emptyCount: awaitsValues ? 0 : undefined, quietMs: 0, suspect };
}

export function join(open: OpenSweep, take: Take): void {
  const { takes } = open;
  let place = takes.length;
  while (place > 0 && take.timed && takes[place - 1].timed && timeOf(takes[place - 1]) > timeOf(take)) place--;
  if (place === takes.length) takes.push(take);
  else takes.splice(place, 0, take);
  take.ports.forEach((port, column) => {
    const report = open.emptyCount !== undefined && !hasValue(take, column) ? EMPTY : REPORTED;
    if (open.reported[port] === EMPTY) open.emptyCount!--;
    else open.reportedCount++;
    if (report === EMPTY) open.emptyCount!++;
    open.reported[port] = report;
  });
  open.quietMs = 0;
  if (2 * open.reportedCount >= open.reported.length) open.suspect = false;
}

export function wait(open: OpenSweep, { elapsedMs, heard }: Tick): void {
  const away = open.takes.some(({ watched }) => watched !== undefined && !heard.includes(watched));
  open.quietMs += away ? elapsedMs / TIMEOUTS_WHILE_AWAY : elapsedMs;
}

export const timeOf = (take: Take): number => take.timeMs ?? 0;
export const startOf = (open: OpenSweep): number => timeOf(open.takes[0]);
export const endOf = (open: OpenSweep): number => timeOf(open.takes[open.takes.length - 1]);
export const isComplete = (open: OpenSweep): boolean => open.reportedCount === open.reported.length;
export const overlaps = (open: OpenSweep, take: Take): boolean => take.ports.some((port) => open.reported[port] > 0);
export const hasValue = (take: Take, column: number): boolean =>
  take.powersDbm[column] !== null || take.phaseDeg !== undefined;

/** Whether the sweep holds these very readings. */
export function holds(open: OpenSweep, take: Take): boolean {
  return take.ports.every((port, column) => {
    const earlier = open.takes.find(({ ports }) => ports.includes(port));
    if (!earlier || (take.timed && earlier.timeMs !== take.timeMs)) return false;
    return earlier.powersDbm[earlier.ports.indexOf(port)] === take.powersDbm[column];
  });
}

/** Whether a take's reading is the first of its port, or the first with a value. */
export const isNewTo = (open: OpenSweep, take: Take, column: number): boolean =>
  open.reported[take.ports[column]] === 0 || (open.reported[take.ports[column]] === EMPTY && hasValue(take, column));

export function partOf(take: Take, keeps: (column: number) => boolean): Take {
  const isKept = (_: unknown, column: number): boolean => keeps(column);
  return { ...take, ports: take.ports.filter(isKept), powersDbm: take.powersDbm.filter(isKept) };
}
