import { type Frame, type Site, topics } from '@fringewatch/contracts';
import { allOf, runStage, type Service, type ServiceContext, storeReadings } from '@fringewatch/runtime';
import { liveRules } from '../rules.ts';
import { Intake } from './intake.ts';
import { type SavedState, STATE_VERSION, upgraded } from './saved-state.ts';
import { awaitsTime, type LiveInput, type LiveState, type Note, restore, save, step } from './step.ts';

/** For each site: MQTT messages into its readings stream, and that stream into frames. */
export function startWindowing(context: ServiceContext): Service {
  return allOf(context.sites.flatMap((site) => windowSite(context, site)));
}

function windowSite(context: ServiceContext, site: Site): Service[] {
  const rules = liveRules(site);
  let clockProblem: string | undefined;
  const unprobe = context.health.probe(`${site.id}/clock`, 'notice', () => clockProblem);
  const intake = new Intake(
    site,
    (cause, count, detail) => context.drop(site.id, cause, count, detail),
    (problem) => {
      if (problem) context.logger.warn({ site: site.id, cause: 'clock', detail: problem }, 'A clock is wrong');
      else if (clockProblem) context.logger.info({ site: site.id }, 'The clocks agree again');
      clockProblem = problem;
    },
  );
  return [
    { stop: () => Promise.resolve(unprobe()) },
    storeReadings(context, site.id, (message) => intake.inputOf(message)),
    runStage<LiveState, LiveInput, Frame, Note>(context, {
      site: site.id,
      input: 'readings',
      output: 'frames',
      version: STATE_VERSION,
      restore: (saved, version, frameCount) =>
        restore(rules, saved === undefined ? undefined : upgraded(saved as SavedState, version, rules), frameCount),
      save,
      step,
      // The time before the last message has been counted with that message.
      tick: (state, { elapsedMs, quietMs }) =>
        awaitsTime(state) ? { tick: intake.tickOf(Math.min(elapsedMs, quietMs)) } : undefined,
      afterBatch: (_, notes) => report(context, site.id, notes),
    }),
  ];
}

/** One count per cause and one acknowledgement per publisher, however long the batch was. */
function report(context: ServiceContext, site: string, notes: readonly Note[]): void {
  const latest = new Map<string, Note>();
  for (const note of notes) {
    const key = note.kind === 'ack' ? `${note.source} ${note.ack.epoch}` : note.cause;
    const earlier = latest.get(key);
    latest.set(
      key,
      note.kind === 'drop' && earlier?.kind === 'drop' ? { ...note, count: earlier.count + note.count } : note,
    );
  }
  const acks = [...latest.values()].filter((note) => note.kind === 'ack');
  for (const note of latest.values()) if (note.kind === 'drop') context.drop(site, note.cause, note.count, note.detail);
  if (acks.length === 0) return;
  const publish = ({ source, ack }: (typeof acks)[number]): Promise<void> =>
    context.mqtt.publish(topics.ack(site, source), JSON.stringify(ack));
  // An acknowledgement that is lost costs nothing: the batch comes again, and is acknowledged then.
  context.log
    .sync()
    .then(() => Promise.all(acks.map(publish)))
    .catch(() => undefined);
}
