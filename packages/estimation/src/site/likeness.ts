// Power fixes a scene only up to a shift and a mirror. This finds which paths two scenes share.
import { difference, negated, type OffsetSpace } from '../model/offsets.ts';
import { SAME_PATH_RADIANS } from './constants.ts';
import { isPresent, type Model, type Path, powerOf } from './model.ts';

interface Match {
  sign: 1 | -1;
  /** Maps each present path of the first scene to the same path in the second, if that has it. */
  partners: Map<Path, Path>;
  /** The paths without a partner that the second scene has on the other side of the strongest path. */
  mirrored: Set<Path>;
  isSame: boolean;
}

export function matchOf(space: OffsetSpace, first: Model, second: Model): Match {
  const [ours, theirs] = [first, second].map(({ paths }) =>
    paths.filter(isPresent).sort((a, b) => powerOf(b) - powerOf(a)),
  );
  let best: Match & { worth: number } = { sign: 1, partners: new Map(), mirrored: new Set(), isSame: false, worth: -1 };
  for (const pivot of theirs) {
    for (const sign of [1, -1] as const) {
      const match = { sign, partners: new Map<Path, Path>(), mirrored: new Set<Path>(), worth: 0 };
      const free = new Set(theirs);
      for (const path of ours) {
        const offset = difference(path.offset, ours[0].offset);
        const near = (side: number): Path | undefined =>
          [...free].find((other) => {
            const own = difference(other.offset, pivot.offset);
            return space.separation(offset, sign < 0 ? negated(own) : own, side) < SAME_PATH_RADIANS;
          });
        const partner = near(1);
        if (!partner && near(-1)) match.mirrored.add(path);
        if (!partner) continue;
        free.delete(partner);
        match.partners.set(path, partner);
        match.worth += 1 + Math.sqrt(powerOf(path) * powerOf(partner));
      }
      if (match.worth > best.worth) best = { ...match, isSame: free.size === 0 && match.partners.size === ours.length };
    }
  }
  return best;
}
