import { bearingOf, type Component, cosinesOf, NEGLIGIBLE_DB } from '@fringewatch/field';
import type { TrackedFrame } from '../result.ts';

const UNTRACKED = -1;

/** A component as it may be shown. With `others`, it and they are candidates of equal standing. */
export interface Path {
  component: Component;
  /** Picks the colour. */
  slot: number;
  isReference: boolean;
  relativeDb: number;
  /** The same path in the mirror image, at an alias, or on the other side of the strongest. */
  others: Component[];
  /** Whether the frame leaves only one place for the path. */
  fixed: boolean;
  /** The paper's method gives as many components as it searched for. The spare ones are listed, and not drawn. */
  negligible: boolean;
}

/** Places nearer than this, in direction cosines, are one mark on any plot. */
const SAME_PLACE = 0.005;

export function pathsOf({ estimate, slots }: TrackedFrame): Path[] {
  const { components, alternatives, reference, directions } = estimate;
  const images = alternatives.filter((list) => isImage(list, components));
  return components.map((component, index) => {
    const candidates = images.map((image) => image[index]);
    // With a band, a mirror image that causality allows is among the alternatives.
    if (directions === 'relative' && component.excessPathM === undefined)
      candidates.push(reflected(component, components[reference]));
    if (component.sideKnown === false) candidates.push(reflected(component, components[0]));
    const others = elsewhere(candidates, [component]).filter(
      (other) => (other.azimuthDeg === null) === (component.azimuthDeg === null),
    );
    const open = component.sideKnown === false || (directions === 'ambiguous' && images.length === 0);
    return {
      component,
      slot: component.track === undefined ? UNTRACKED : (slots[index] ?? UNTRACKED),
      isReference: index === reference,
      relativeDb: component.powerDbm - components[reference].powerDbm,
      others,
      fixed: others.length === 0 && !open,
      negligible: component.powerDbm < components[0].powerDbm - NEGLIGIBLE_DB,
    };
  });
}

export const realPathsOf = (frame: TrackedFrame): Path[] => pathsOf(frame).filter(({ negligible }) => !negligible);

/** Where other solutions that fit about as well put paths that this one lacks. */
export function rivalsOf({ estimate: { components, alternatives } }: TrackedFrame): Component[] {
  return elsewhere(alternatives.filter((list) => !isImage(list, components)).flat(), components);
}

/** A mirror image or an alias moves the waves and keeps their levels; a rival is another fit. */
const isImage = (list: Component[], components: Component[]): boolean =>
  list.length === components.length &&
  list.every(({ powerDbm }, index) => Math.abs(powerDbm - components[index].powerDbm) < 1e-3);

/** It has no bearing if it falls outside the sky. */
function reflected(component: Component, centre: Component): Component {
  const image: Component = {
    ...component,
    du: 2 * centre.du - component.du,
    dv: component.dv === null ? null : 2 * (centre.dv ?? 0) - component.dv,
    azimuthDeg: null,
    elevationDeg: null,
    sigma: { du: component.sigma.du, dv: component.sigma.dv },
  };
  const [own, about] = [skyPlace(component), skyPlace(centre)];
  if (!own || !about) return image;
  const place = { u: 2 * about.u - own.u, v: 2 * about.v - own.v };
  return Math.hypot(place.u, place.v) <= 1 + SAME_PLACE ? { ...image, ...bearingOf(place) } : image;
}

const skyPlace = ({ azimuthDeg, elevationDeg }: Component): { u: number; v: number } | null =>
  azimuthDeg === null || elevationDeg === null ? null : cosinesOf({ azimuthDeg, elevationDeg });

function distance(a: Component, b: Component): number {
  const [first, second] = [skyPlace(a), skyPlace(b)];
  const rise = ((a.elevationDeg ?? 0) * (b.elevationDeg ?? 0) < 0 ? a.elevationDeg! - b.elevationDeg! : 0) / 90;
  if (first && second) return Math.hypot(first.u - second.u, first.v - second.v, rise);
  return Math.hypot(a.du - b.du, (a.dv ?? 0) - (b.dv ?? 0), ((a.elevationDeg ?? 0) - (b.elevationDeg ?? 0)) / 90);
}

function elsewhere(candidates: Component[], taken: Component[]): Component[] {
  const kept: Component[] = [];
  for (const candidate of candidates) {
    if ([...taken, ...kept].every((other) => distance(candidate, other) > SAME_PLACE)) kept.push(candidate);
  }
  return kept;
}
