// Places a scene in the sky with the anchor on its own path, whichever wave is the strongest now, and also while it is away.
import type { Estimate } from '@fringewatch/contracts';
import { fadeOf, place, type PreparedSetup } from '@fringewatch/estimation';
import {
  type Component,
  type Cosines,
  type Placement,
  type Reason,
  type Scene,
  type SceneWave,
  shortestAlias,
  signedDeg,
} from '@fringewatch/field';
import type { Context } from './context.ts';
import type { SiteState, Track } from './state.ts';

export type Placed = Placement & { reasons: Reason[] };

/** `tracks` are those of the first scene's waves. */
export function placeOnAnchor(
  { anchor }: SiteState,
  tracks: readonly Track[],
  scenes: Scene[],
  context: Context,
): Placed {
  const { prepared } = context;
  if (!anchor) return place(prepared, scenes);
  const waveOf = (track?: number): number => tracks.findIndex(({ id }) => id === track);
  const [wave, contender] = [waveOf(anchor.track), waveOf(anchor.contender)];
  const known = tracks.findIndex(({ status }) => status === 'present');
  if (!anchor.isKnown || (wave < 0 && (known < 0 || prepared.aperture.z || prepared.band)))
    return steadied(
      place(
        wave < 0 && anchor.isKnown && prepared.anchor?.kind !== 'hops' ? { ...prepared, anchor: undefined } : prepared,
        scenes,
      ),
      scenes[0],
      Math.max(0, wave),
      context,
    );
  if (wave < 0) {
    const { now, relativeDb } = tracks[known];
    const { du, dv, powerDbm } = scenes[0].waves[known];
    const remembered = { powerDbm: powerDbm - relativeDb, phaseDeg: 0, du: du - now.offset[0], dv: dv - now.offset[1] };
    return referredTo(placeByMemory(prepared, scenes, remembered, now.variance), known);
  }
  const image = anchor.image === undefined ? undefined : waveOf(anchor.image);
  // Another reflection must not stand in for the ground's in a frame that lacks it.
  if (image === -1) return place({ ...prepared, anchor: undefined }, scenes, wave);
  const placed = place(prepared, scenes, wave, image);
  // Of two waves, taking the other for the anchor's only gives the mirror image again.
  if (contender < 0 || tracks.length < 3 || placed.directions === 'relative') return placed;
  const other = referredTo(place(prepared, scenes.slice(0, 1), contender), wave);
  if (other.reasons.length > 0) return placed;
  return { ...placed, directions: 'ambiguous', alternatives: [...placed.alternatives, other.components] };
}

export function withPlacement(
  { ground, fade, ...fit }: Omit<Estimate, keyof Placed | 'status'> & Pick<Estimate, 'ground'>,
  placed: Placed,
  tracks: readonly Track[],
  fitReasons: readonly Reason[],
  { prepared }: Context,
): Estimate {
  const reasons = [...fitReasons, ...placed.reasons];
  const components = placed.components.map((component, wave) =>
    Object.assign({}, component, { track: tracks[wave].id }),
  );
  // Several spreads in one object take V8's slow path, and this runs for every frame.
  return Object.assign(fit, placed, {
    status: reasons.length > 0 ? ('doubtful' as const) : ('ok' as const),
    reasons,
    components,
    fade: fadeOf(prepared, components, placed.directions),
  });
}

/** An unsettled anchor leaves several placements. This puts the same one first in every frame, however the waves rank. */
function steadied(unsettled: Placed, scene: Scene, reference: number, { prepared }: Context): Placed {
  const placed = referredTo(unsettled, reference);
  const lists = [placed.components, ...placed.alternatives];
  const [components] = lists
    .filter(
      (list) =>
        list.length === scene.waves.length &&
        list.every(({ powerDbm }, wave) => powerDbm === scene.waves[wave].powerDbm),
    )
    .map((list) => ({ list, isTurned: misfitOf(list, reference, scene, 1, prepared.aperture.aliases) > 1e-6 }))
    .sort(
      (a, b) =>
        Number(a.isTurned) - Number(b.isTurned) ||
        (a.list[reference].elevationDeg ?? 90) - (b.list[reference].elevationDeg ?? 90),
    )
    .map(({ list }) => list);
  return { ...placed, components, alternatives: lists.filter((list) => list !== components) };
}

/** Places scenes by the remembered wave of an anchor path that they lack. The wave itself is left out again. */
function placeByMemory(prepared: PreparedSetup, scenes: readonly Scene[], anchor: SceneWave, variance: number): Placed {
  const [best, ...rivals] = scenes;
  const count = best.waves.length;
  const size = 2 * count;
  const covariance =
    best.covariance &&
    Array.from({ length: (size + 2) ** 2 }, (_, at) => {
      const [row, column] = [Math.floor(at / (size + 2)), at % (size + 2)];
      return row < size && column < size
        ? (best.covariance?.[row * size + column] ?? 0)
        : row === column
          ? variance
          : 0;
    });
  const { ground, ...placed } = place(prepared, [{ ...best, waves: [...best.waves, anchor], covariance }], count);
  const unplacedRivals = rivals.map((rival) => place({ ...prepared, anchor: undefined }, [rival]).components);
  return {
    ...placed,
    components: placed.components.slice(0, count),
    alternatives: [...placed.alternatives.map((list) => list.slice(0, count)), ...unplacedRivals],
  };
}

/** Restates offsets, phases and Doppler shifts from another component. Bearings stay. */
function referredTo(placed: Placed, reference: number): Placed {
  if (placed.reference === reference) return placed;
  const refer = (list: Component[]): Component[] => {
    const from = list.at(reference) ?? list[0];
    return list.map((component) => {
      const { du, dv, dopplerHz, ...sigma } = component.sigma;
      const widened = (own?: number, other?: number): number | undefined =>
        component === from || (own ?? other) === undefined ? undefined : Math.hypot(own ?? 0, other ?? 0);
      return {
        ...component,
        du: component.du - from.du,
        dv: component.dv === null ? null : component.dv - (from.dv ?? 0),
        ...(component.dw !== undefined && { dw: component.dw - (from.dw ?? 0) }),
        phaseDeg: signedDeg(component.phaseDeg - from.phaseDeg),
        ...(component.dopplerHz !== undefined && { dopplerHz: component.dopplerHz - (from.dopplerHz ?? 0) }),
        sigma: {
          ...sigma,
          du: widened(du, from.sigma.du),
          dv: widened(dv, from.sigma.dv),
          dopplerHz: widened(dopplerHz, from.sigma.dopplerHz),
        },
      };
    });
  };
  return { ...placed, reference, components: refer(placed.components), alternatives: placed.alternatives.map(refer) };
}

/** How far components lie from the scene's waves, or with a `sign` of −1 from their mirror image. */
export function misfitOf(
  components: Component[],
  reference: number,
  { waves }: Scene,
  sign: number,
  aliases: readonly Cosines[],
): number {
  const others = waves.map((_, wave) => wave).filter((wave) => wave !== reference);
  const sided = others.filter((wave) => waves[wave].sideKnown !== false);
  return (sided.length > 0 ? sided : others).reduce((sum, wave) => {
    const u = components[wave].du - sign * (waves[wave].du - waves[reference].du);
    const v = (components[wave].dv ?? 0) - sign * (waves[wave].dv - waves[reference].dv);
    const gap = shortestAlias({ u, v }, aliases);
    return sum + Math.hypot(gap.u, gap.v);
  }, 0);
}
