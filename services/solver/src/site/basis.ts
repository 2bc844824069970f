// The quiet time at the start, and after an edit of the site file.
import { digestOf } from '@fringewatch/runtime/digest';
import { hasLasted, type Site } from '@fringewatch/contracts';
import { type PreparedSetup, relearning } from '@fringewatch/estimation';
import type { Basis, Learning, SiteState } from './state.ts';

/** However many sweeps a frame combines, a baseline needs a few frames. */
const LEAST_FRAMES = 5;

export const startLearning = (): Learning => ({ frames: 0, sinceMs: null });

function framesToLearn({ alerts: { learnSweeps }, sweep }: Site): number {
  return Math.max(Math.ceil(learnSweeps / sweep.combine), Math.min(learnSweeps, LEAST_FRAMES));
}

/** Whether the quiet time at the start is over. Faults of the ports and the fit are reported from then on. */
export function hasWaited({ frames, sinceMs }: Learning, timeMs: number | null, site: Site): boolean {
  return frames >= framesToLearn(site) && hasLasted(sinceMs, timeMs, site.alerts.learnSeconds);
}

export function basisOf({
  wavelengthM,
  anchor,
  model,
  detector,
  aperture,
  ports,
  offsetsDb,
  band,
}: PreparedSetup): Basis {
  const layout = ports
    .map(({ id, x, y, z }, index) => ({ id, at: [x, y, z, offsetsDb[index]] }))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
  return {
    anchor: digestOf([anchor]),
    model: digestOf([wavelengthM, model, detector, aperture.kind]),
    ports: digestOf(layout.map(({ id }) => id)),
    layout: digestOf(layout),
    order: digestOf([ports.map(({ id }) => id), band]),
  };
}

/** Drops the site model. The tracks stay, and find their paths again in the next one. */
export function restartLearner(state: SiteState, isQuiet: boolean): void {
  state.learner = relearning(state.learner);
  state.unmodelledSweeps = 0;
  delete state.booking;
  const keepsAnchor = state.anchor && (!state.learning || state.learning.keepsAnchor);
  if (isQuiet) state.learning = { ...startLearning(), ...(keepsAnchor && { keepsAnchor: true }) };
  else state.hasGap = true;
  delete state.anchor?.isProvisional;
  for (const track of state.tracks) delete track.pathId;
}

/**
 * An edit that changes what the solver makes of the same paths would pass for a change of path, so the baselines
 * are learnt again. Offsets don't depend on which ports there are, so adding or removing some costs only the model.
 */
export function adoptBasis(state: SiteState, basis: Basis): void {
  const old = state.basis;
  state.basis = basis;
  const isSameAnchor = old.anchor === basis.anchor;
  const keepsBaselines =
    isSameAnchor && old.model === basis.model && (old.ports !== basis.ports || old.layout === basis.layout);
  if (keepsBaselines && old.order === basis.order) return;
  if (!isSameAnchor) {
    // Everything is measured from the anchor's path, and which path that is has to be found anew.
    state.tracks = [];
    delete state.anchor;
  }
  restartLearner(state, !keepsBaselines);
}
