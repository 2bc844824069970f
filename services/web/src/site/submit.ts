import { randomUUID } from 'node:crypto';
import type { LiveSite } from '@fringewatch/archive/keeper';
import { type Action, type Command, type Instruction, isSiteCommand, type Result } from '@fringewatch/contracts';
import { type ServiceContext, streamOf, withDeadline } from '@fringewatch/runtime';
import { HttpError } from '../http.ts';

const ACTION_DEADLINE_MS = 10_000;

/** Logs an operator's command. False if it is safely logged, but has not yet taken effect because of a backlog. */
export async function submit(context: ServiceContext, live: LiveSite, command: Command, by: string): Promise<boolean> {
  const action: Action = { ...command, id: randomUUID(), time: new Date().toISOString(), by };
  const [stream, entry] = isSiteCommand(command)
    ? [streamOf(live.id, 'estimates'), { action } satisfies Instruction]
    : [streamOf(live.id, 'results'), { site: live.id, events: [], action } satisfies Result];
  let listener!: (taken: Action) => void;
  const taken = new Promise<boolean>((resolve) =>
    live.onAction.add((listener = ({ id }) => id === action.id && resolve(true))),
  );
  try {
    await withDeadline(context.log.append(stream, [JSON.stringify(entry)]), ACTION_DEADLINE_MS, 'The log').catch(() => {
      throw new HttpError(503, 'The log is out of reach. Try again');
    });
    context.logger.info({ site: live.id, action: action.kind, by }, 'An operator acted');
    return await withDeadline(taken, ACTION_DEADLINE_MS, 'The action').catch(() => false);
  } finally {
    live.onAction.delete(listener);
  }
}
