// When a site with `fitSeconds` makes its first and routine fits. Each begins at a sweep that differs from site to site, and
// takes effect at a later one. Both follow from the site file and the readings' times, so no clock can change an estimate.
import { createHash } from 'node:crypto';
import type { Site } from '@fringewatch/contracts';
import { type Job, type LearnerState, type Observation, planOf, type Steps } from '@fringewatch/estimation';
import type { Context } from './context.ts';
import type { SiteState } from './state.ts';

/** A first fit starts from nothing, so each further frame makes it much dearer. */
const MOST_FIRST_FRAMES = 32;
/** A burst of sweeps with close times must not put a fit off for good. */
const MOST_SWEEPS = 2048;

/** The site's turn, from 0 to 1. A hash spreads the turns evenly over any set of names. */
const turnOf = ({ id }: Site): number => createHash('sha256').update(id).digest().readUInt32BE() / 2 ** 32;

/** Runs the learner's steps for one frame of `sweeps`, with the fit that they would ask for put off and made ahead. */
export function* onTimetable(
  state: SiteState,
  sweeps: number,
  context: Context,
  steps: Steps<Observation>,
): Steps<Observation> {
  const { learner } = state;
  const { model } = learner;
  if (!state.booking && !learner.planned && learner.at + sweeps >= learner.dueAt) book(state, context);
  let step = steps.next();
  while (!step.done) step = steps.next(yield bookedFor(state, step.value));
  // An alarm or a change of level has overtaken the fit, and the learner has set a new date.
  if (learner.model !== model) delete state.booking;
  const { booking } = state;
  if (booking && learner.at >= booking.startsAt) booking.job ??= jobOf(learner, context);
  return step.value;
}

/** The first half of `fitSeconds` spreads the sites' fits, and the second is the time that each has. */
function book(state: SiteState, { site, sweepSeconds }: Context): void {
  if (!site.fitSeconds || !sweepSeconds) return;
  const half = Math.min(MOST_SWEEPS, site.fitSeconds / sweepSeconds) / 2;
  const startsAt = Math.max(state.learner.at, state.learner.dueAt) + Math.floor(turnOf(site) * half);
  state.booking = { startsAt };
  state.learner.dueAt = startsAt + Math.ceil(half);
}

function bookedFor(state: SiteState, asked: Job): Job {
  if (!('fit' in asked) || asked.fit.alarm) return asked;
  const booked = state.booking?.job;
  delete state.booking;
  return booked ?? asked;
}

/** The job of a fit that begins now. It is a copy, since the learner goes on changing its keyframes. */
function jobOf(state: LearnerState, { site, learner, confirmSweeps }: Context): Job | undefined {
  const keyframes = state.model ? state.keyframes : state.keyframes.slice(-MOST_FIRST_FRAMES * site.sweep.combine);
  const planned = planOf(state, state.model ? confirmSweeps : 0);
  return structuredClone(learner.plannedJob({ ...state, keyframes, planned, dueAt: state.at }));
}
