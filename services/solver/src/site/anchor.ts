// Which path the site's anchor describes. It is chosen while learning, and then stays with that path.
import { anchorWaveOf, FADING_VARIANCE, place } from '@fringewatch/estimation';
import type { Scene } from '@fringewatch/field';
import { ANCHOR_SWEEPS, CONTEST_DB, TIE_DB } from './constants.ts';
import type { Context } from './context.ts';
import type { SiteState } from './state.ts';
import type { TrackedScene } from './learnt-frames.ts';
import { anchorTrackOf, restate } from './tracks.ts';
import { misfitOf, type Placed } from './placing.ts';

/** `mean` has the paths at their mean levels. */
export function chooseAnchor(state: SiteState, mean: TrackedScene, context: Context): void {
  const { scene, tracks } = mean;
  const { prepared, learning } = context;
  const { at, changedAt, trustedAt = at, levels, levelsMaySwap } = state.learner;
  const holder = anchorTrackOf(state);
  if (holder && state.anchor?.isChosen) return keepImage(state, mean, context);
  const fitsSky = (wave: number): boolean => place(prepared, [scene], wave).reasons.length === 0;
  const moveTo = (wave: number, isKnown: boolean, contender?: number): void => {
    const track = tracks[wave];
    if (track !== holder) restate(state, 1, track.now.offset, track.relativeDb);
    state.anchor = {
      track: track.id,
      isKnown,
      ...(contender !== undefined && { contender }),
      ...((levels.length === 1 || levels.some(({ isSure }) => !isSure)) && { isProvisional: true as const }),
      ...(state.anchor?.image !== undefined && { image: state.anchor.image }),
    };
  };
  // Which path is the strongest takes many sweeps to tell while paths fade, and stays open while the model may be wrong.
  const fades = levels.some(({ id, spread }) => id === holder?.pathId && (spread?.variance ?? 0) > FADING_VARIANCE);
  const isUnsure =
    changedAt < trustedAt &&
    !state.learning?.keepsAnchor &&
    (state.anchor?.isProvisional || (fades && at - trustedAt < ANCHOR_SWEEPS));
  const isOpen =
    !state.anchor ||
    !holder ||
    (holder.status === 'candidate' && holder.pathId === undefined) ||
    (learning && !state.learning?.keepsAnchor);
  const holderAt = tracks.findIndex((track) => track === holder);

  if (prepared.anchor?.kind === 'lowest' && (isOpen || !state.anchor?.isKnown)) {
    const lowest = anchorWaveOf(prepared, scene);
    if (lowest !== undefined || isOpen) moveTo(lowest ?? 0, lowest !== undefined);
  } else if (isOpen || (isUnsure && prepared.anchor?.kind !== 'lowest' && !levelsMaySwap)) {
    const tied = tracks
      .map((_, wave) => wave)
      .filter((wave) => scene.waves[0].powerDbm - scene.waves[wave].powerDbm <= TIE_DB);
    const [winner = 0, runnerUp] = tied.length > 1 ? tied.filter(fitsSky) : [];
    const isClose =
      runnerUp !== undefined && scene.waves[winner].powerDbm - scene.waves[runnerUp].powerDbm < CONTEST_DB;
    moveTo(winner, true, isClose ? tracks[runnerUp].id : undefined);
  } else if (holderAt >= 0 && state.anchor?.contender !== undefined) {
    // The anchor leaves its path only for a contender, and only when the sky shows that the choice between them was wrong.
    const other = tracks.findIndex(({ id }) => id === state.anchor?.contender);
    if (other < 0 || scene.waves[holderAt].powerDbm - scene.waves[other].powerDbm > TIE_DB)
      delete state.anchor.contender;
    else if (!fitsSky(holderAt) && fitsSky(other)) moveTo(other, true, holder.id);
  }
  keepImage(state, mean, context);
}

/** On a mast the strongest reflection is taken for the ground's, and then stays so for as long as it is there. */
function keepImage({ anchor }: SiteState, { tracks }: TrackedScene, { prepared, learning }: Context): void {
  if (!anchor) return;
  const reflections = tracks.filter(({ id }) => id !== anchor.track);
  if (prepared.anchor?.kind !== 'ground') delete anchor.image;
  else if (learning || !reflections.some(({ id }) => id === anchor.image)) anchor.image = reflections.at(0)?.id;
}

/** Turns the tracks to the mirror image that the sky has shown, so that bearings stay put when it is left open again. */
export function keepOrientation(state: SiteState, placed: Placed, scene: Scene, { prepared }: Context): void {
  const misfit = (sign: number): number =>
    misfitOf(placed.components, placed.reference, scene, sign, prepared.aperture.aliases);
  if (placed.directions !== 'absolute' || misfit(-1) >= misfit(1) - 1e-6) return;
  restate(state, -1, [0, 0]);
}
