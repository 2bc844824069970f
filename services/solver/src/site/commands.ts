// What an operator's command does to all that is believed about a site.
import type { Command } from '@fringewatch/contracts';
import { restartLearner, startLearning } from './basis.ts';
import type { SiteState } from './state.ts';
import { restate } from './tracks.ts';

export function obey(state: SiteState, command: Command): void {
  if (command.kind === 'relearn') restartLearner(state, true);
  if (command.kind !== 'choose-anchor') return;
  const track = state.tracks.find(({ id }) => id === command.track);
  if (track) {
    restate(state, 1, track.now.offset, track.relativeDb);
    state.anchor = { track: track.id, isKnown: true, isChosen: true };
  } else if (command.track === null && state.anchor?.isChosen) delete state.anchor;
  else return;
  // Levels and offsets are now measured from another path, which must not pass for a change.
  state.learning = startLearning();
}
