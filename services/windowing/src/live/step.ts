import { isDeepStrictEqual } from 'node:util';
import type { AckMessage, Frame } from '@fringewatch/contracts';
import type { Stepped } from '@fringewatch/runtime';
import { openSweepsOf } from '../grouping/assign.ts';
import { initialState, type Pipeline, pipelineOn } from '../pipeline.ts';
import { type Rules, sizeOf } from '../rules.ts';
import type { Tick } from '../signals.ts';
import { type ClockFinding, LAG_JITTER_MS } from './clock-watch.ts';
import type { Decoded } from './decode.ts';
import { follow } from './numbering.ts';
import type { SavedState } from './saved-state.ts';

/** A frame has a place for every port, so a message that repeats one port could otherwise fill the memory. */
const MOST_PLACES_PER_MESSAGE = 1_000_000;

type LoggedMessage = Decoded & { arrivedMs: number };

/** One entry of the readings stream. A tick on a message is the time that passed before it came. */
export interface LiveInput {
  message?: LoggedMessage;
  tick?: Omit<Tick, 'kind'>;
  /** From this message on, in place of any earlier ones. */
  clockOffsetsMs?: ClockFinding['offsetsMs'];
}

export type Note =
  { kind: 'drop'; cause: string; count: number; detail: string } | { kind: 'ack'; source: string; ack: AckMessage };

export interface LiveState extends SavedState {
  /** The site's rules, while the windows are still under those of an earlier run. */
  newRules?: Rules;
  pipeline: Pipeline;
  notes: Note[];
}

/** Without a saved state, the frames are numbered on from `frameCount`: the monitor takes lower numbers for late. */
export function restore(rules: Rules, saved?: SavedState, frameCount = 0): LiveState {
  const windows = saved?.windows ?? initialState(rules);
  if (!saved) windows.frames.nextSeq = frameCount;
  const notes: Note[] = [];
  return {
    windows,
    numberings: saved?.numberings ?? [],
    newRules: isDeepStrictEqual(windows.rules, rules) ? undefined : rules,
    pipeline: pipelineOn(windows, (drop) => notes.push({ kind: 'drop', ...drop })),
    notes,
  };
}

export const save = ({ windows, numberings }: LiveState): SavedState => ({ windows, numberings });

export const awaitsTime = ({ newRules, windows: { groups, frequencies, recency } }: LiveState): boolean =>
  newRules !== undefined ||
  [openSweepsOf(groups), groups.history.undecided, frequencies.waiting, recency.held].some((list) => list?.length);

/** Depends on nothing but its arguments. It changes `state` in place. */
export function step(state: LiveState, input: LiveInput): Stepped<LiveState, Frame, Note> {
  if (state.newRules) return stepUnderNewRules(state, state.newRules, input);
  const { message, tick, clockOffsetsMs } = input;
  if (clockOffsetsMs) setClocks(state, new Map(clockOffsetsMs));
  const outputs = tick ? state.pipeline.push({ kind: 'tick', ...tick }) : [];
  if (message && isWanted(state, message)) deliver(state, message, outputs);
  return { state, outputs, notes: state.notes.splice(0) };
}

/** An offset that was only measured again stays as it is, or a repeat would get another time than its original. */
function setClocks({ windows: { rules, clockOffsetsMs } }: LiveState, found: Map<string, number>): void {
  const offsetsMs = rules.ports.map((port, index) => {
    const [oldMs, newMs] = [clockOffsetsMs.at(index) ?? 0, found.get(port) ?? 0];
    return Math.abs(newMs - oldMs) <= LAG_JITTER_MS ? oldMs : newMs;
  });
  clockOffsetsMs.splice(0, Infinity, ...(found.size > 0 ? offsetsMs : []));
}

function deliver(state: LiveState, { arrivals, arrivedMs, batch }: LoggedMessage, outputs: Frame[]): void {
  const watched = batch?.heartbeat ? batch.source : undefined;
  const { rules } = state.windows;
  const { combine } = rules;
  for (let index = 0; index < arrivals.length;) {
    if (outputs.length > 1 && outputs.length * combine * sizeOf(rules) > MOST_PLACES_PER_MESSAGE) {
      const detail = `one message makes over ${outputs.length * combine} sweeps that are mostly gaps; the rest is left out`;
      state.notes.push({ kind: 'drop', cause: 'too-sparse', count: arrivals.length - index, detail });
      return;
    }
    // Each arrival may make a frame.
    const room = Math.max(1, Math.floor(MOST_PLACES_PER_MESSAGE / (combine * sizeOf(rules))) - outputs.length);
    const part = arrivals.slice(index, (index += room));
    for (const frame of state.pipeline.push({ kind: 'readings', arrivals: part, arrivedMs, watched }))
      outputs.push(frame);
  }
}

/** What was open leaves as it was taken, under the old ports; numbers and times go on. */
function stepUnderNewRules(old: LiveState, rules: Rules, input: LiveInput): Stepped<LiveState, Frame, Note> {
  const leftOver = old.pipeline.end();
  const windows = { ...initialState(rules), frames: old.windows.frames };
  windows.recency.span = old.windows.recency.span;
  const { state, outputs, notes = [] } = step(restore(rules, { windows, numberings: old.numberings }), input);
  return { state, outputs: [...leftOver, ...outputs], notes: [...old.notes, ...notes] };
}

function isWanted({ numberings, notes }: LiveState, { batch }: Decoded): boolean {
  if (!batch) return true;
  const { source, epoch, seq } = batch;
  const { verdict, storedSeq, skipped } = follow(numberings, batch);
  notes.push({ kind: 'ack', source, ack: { epoch, seq: storedSeq } });
  if (skipped) {
    const detail = `${source} no longer holds its batches before ${seq}`;
    notes.push({ kind: 'drop', cause: 'batch-lost', count: skipped, detail });
  }
  if (verdict === 'next') return true;
  const cause = verdict === 'repeat' ? 'batch-repeat' : 'batch-ahead';
  notes.push({ kind: 'drop', cause, count: 1, detail: `${source} sent batch ${seq}; the last stored is ${storedSeq}` });
  return false;
}
