// A site without a band takes each port's reading nearest its own frequency. Which that is shows only once the port has
// been through its frequencies, so the first pass waits for its end. Later ones go on at the frequency found.
import { CARRIER_DRIFT } from '@fringewatch/contracts';
import { megahertz, nameOf, type Rules, slotOf } from '../rules.ts';
import type { OnDrop, Signal, Take } from '../signals.ts';

/** One port's readings for one sweep. A row counts under its first port. */
interface Pass {
  /** The sweep's number or clock slot, if it has one. */
  key: number | null;
  firstHz: number;
  lastHz: number;
  lastMs: number | null;
  nearestHz: number;
  /** The nearest of the pass before. */
  expectedHz?: number;
  /** A reading of this pass has gone on. */
  done: boolean;
}

export interface FrequencyState {
  passes?: Record<number, Pass>;
  /** The nearest so far of each pass that is not done, in order of arrival. */
  waiting?: Take[];
  quietMs?: number;
  previous?: { port: number; frequencyHz: number };
}

export function nearestFrequency(rules: Rules, state: FrequencyState, onDrop: OnDrop): (signals: Signal[]) => Signal[] {
  const offBy = (frequencyHz: number): number => Math.abs(frequencyHz - rules.frequencyHz);
  const placeOf = (port: number): number => state.waiting?.findIndex(({ ports }) => ports[0] === port) ?? -1;

  function leaveOut({ ports, frequencyHz = 0 }: Take): void {
    const detail = `${nameOf(rules, ports[0])} has a reading nearer the site's frequency than ${megahertz(frequencyHz)}`;
    onDrop({ cause: 'other-frequency', count: ports.length, detail });
  }

  function release(): Take[] {
    const released = state.waiting?.splice(0) ?? [];
    for (const { ports } of released) state.passes![ports[0]].done = true;
    return released;
  }

  function continues(pass: Pass, take: Take, frequencyHz: number, key: number | null): boolean {
    if (key !== pass.key) return false;
    if (key !== null) return true;
    if (frequencyHz === pass.firstHz || frequencyHz === pass.nearestHz) return false;
    if (take.timed && take.timeMs === pass.lastMs) return true;
    const { previous } = state;
    const isAgain = previous?.port === take.ports[0];
    if (isAgain && take.ports.length === 1) return true;
    // Other ports have been read since. A receiver that was tuned meanwhile has moved further than a carrier drifts.
    if (Math.abs(frequencyHz - pass.lastHz) < CARRIER_DRIFT * frequencyHz) return false;
    return isAgain || previous?.frequencyHz === frequencyHz || previous?.frequencyHz === pass.lastHz;
  }

  function choose(take: Take, frequencyHz: number): Take[] {
    const [port] = take.ports;
    const key = take.sweep ?? slotOf(rules, take.timeMs);
    const passes = (state.passes ??= {});
    const chosen: Take[] = [];
    let pass = passes[port] as Pass | undefined;
    if (!pass || !continues(pass, take, frequencyHz, key)) {
      if (placeOf(port) >= 0) chosen.push(...release());
      const hz = { firstHz: frequencyHz, lastHz: frequencyHz, nearestHz: frequencyHz, expectedHz: pass?.nearestHz };
      pass = passes[port] = { key, ...hz, lastMs: null, done: false };
    }
    if (offBy(frequencyHz) < offBy(pass.nearestHz)) pass.nearestHz = frequencyHz;
    [pass.lastHz, pass.lastMs, state.previous, state.quietMs] = [frequencyHz, take.timeMs, { port, frequencyHz }, 0];

    const place = placeOf(port);
    const isNearest = frequencyHz === pass.nearestHz;
    const isExpected = frequencyHz === pass.expectedHz || frequencyHz === rules.frequencyHz;
    if (!isNearest || (pass.done && !isExpected)) leaveOut(take);
    else {
      if (place >= 0) leaveOut(state.waiting!.splice(place, 1)[0]);
      // A second reading at the chosen frequency goes on too: grouping knows a repeat from a value that replaces none.
      if (isExpected) chosen.push(take);
      else (state.waiting ??= []).push(take);
      pass.done ||= isExpected;
    }
    return chosen;
  }

  function step(signal: Signal): Signal[] {
    if (signal.kind === 'take') return signal.frequencyHz === undefined ? [signal] : choose(signal, signal.frequencyHz);
    if (!state.waiting?.length) return [signal];
    state.quietMs = signal.kind === 'end' ? 0 : (state.quietMs ?? 0) + signal.elapsedMs;
    const isOver = signal.kind === 'end' || state.quietMs >= (rules.timeoutMs ?? Infinity);
    return isOver ? [...release(), signal] : [signal];
  }

  const isPlain = (signal: Signal): boolean => signal.kind === 'take' && signal.frequencyHz === undefined;
  return (signals) => (signals.every(isPlain) ? signals : signals.flatMap(step));
}
