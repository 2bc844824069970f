// Windowing as one RxJS chain: readings, to complete lines, to sweeps, to frames.
//
// What an operator holds can't be saved. So the state keeps the inputs that are still inside one, the readings of open
// sweeps and the sweeps of an unfinished frame, and `startWith` puts them back when the chain is built again. Every
// operator is synchronous, so between two inputs the state and the frames made so far can be committed together.
import type { Frame } from '@fringewatch/contracts';
import {
  bufferCount,
  concatMap,
  endWith,
  filter,
  groupBy,
  map,
  mergeMap,
  type Observable,
  startWith,
  Subject,
  tap,
} from 'rxjs';
import { type GroupState, initialGroups, openReadingsOf, sweepAssigner } from './grouping/assign.ts';
import { admitter } from './operators/admit.ts';
import { frameOf, type FrameState } from './operators/frames.ts';
import { completeLines } from './operators/lines.ts';
import { type FrequencyState, nearestFrequency } from './operators/nearest-frequency.ts';
import { initialRecency, OldSweepScreen, type Recency } from './operators/old-sweeps.ts';
import { joinLines } from './operators/sweeps.ts';
import { type Rules, sizeOf } from './rules.ts';
import type { End, Input, OnDrop, SweepEvent } from './signals.ts';

/** All that windowing remembers, as plain JSON. */
export interface WindowState {
  rules: Rules;
  /** Per port, what is added to its times to bring them to the clock of the rest. Empty while the clocks agree. */
  clockOffsetsMs: number[];
  frequencies: FrequencyState;
  groups: GroupState;
  recency: Recency;
  frames: FrameState;
}

export function initialState(rules: Rules): WindowState {
  const frames = { nextSeq: 0, gathered: [], usedTimes: [] };
  return {
    rules,
    clockOffsetsMs: [],
    frequencies: {},
    groups: initialGroups(sizeOf(rules)),
    recency: initialRecency(),
    frames,
  };
}

const END: End = { kind: 'end' };
const isLast = ({ kind }: SweepEvent): boolean => kind !== 'readings';

function framesFrom(inputs: Observable<Input>, state: WindowState, onDrop: OnDrop): Observable<Frame> {
  const { rules, groups, frames } = state;
  const toLines = completeLines(rules);
  const screen = new OldSweepScreen(state.recency, onDrop);
  const sweeps = inputs.pipe(
    tap((input) => input.kind === 'tick' && screen.wait(input.elapsedMs)),
    endWith(END),
    map(admitter(rules, state.clockOffsetsMs, () => state.recency.span?.newestMs, onDrop)),
    map(nearestFrequency(rules, state.frequencies, onDrop)),
    concatMap(sweepAssigner(rules, groups, onDrop)),
    startWith(...openReadingsOf(groups)),
    groupBy(({ sweep }) => sweep, { duration: (events) => events.pipe(filter(isLast)) }),
    mergeMap((events) => events.pipe(toLines, joinLines(rules, events))),
  );
  return sweeps.pipe(
    concatMap((sweep) => screen.take(sweep)),
    tap({ complete: () => screen.wait(Infinity) }),
    tap((sweep) => frames.gathered.push(sweep)),
    startWith(...frames.gathered),
    bufferCount(rules.combine),
    tap(() => (frames.gathered = [])),
    map((combined) => frameOf(rules, frames, combined)),
  );
}

/** The chain, driven one input at a time. Each call updates the state, and returns the frames that it made. */
export interface Pipeline {
  push(input: Input): Frame[];
  /** Closes whatever is open. */
  end(): Frame[];
}

export function pipelineOn(state: WindowState, onDrop: OnDrop): Pipeline {
  const inputs = new Subject<Input>();
  const made: Frame[] = [];
  const failures: unknown[] = [];
  framesFrom(inputs, state, onDrop).subscribe({
    next: (frame) => made.push(frame),
    error: (error) => failures.push(error),
  });
  function after(send: () => void): Frame[] {
    send();
    if (failures.length > 0) throw failures[0];
    return made.splice(0);
  }
  return { push: (input) => after(() => inputs.next(input)), end: () => after(() => inputs.complete()) };
}
