import type { Component, Placement, Reason, Scene } from '@fringewatch/field';
import type { PreparedSetup } from '../prepared.ts';
import { type Candidate, candidatesOf, choose, countOfChoices, directWaveOf } from './candidates.ts';
import { componentsOf, unanchoredArrivals } from './components.ts';
import { ARRAY_ERROR, METHOD_ERROR, MOST_LISTS_OF_BEST, MOST_LISTS_OF_RIVAL } from './constants.ts';
import { NO_ERROR, sumOf } from './covariance.ts';
import { delayOf, hasDelays, longestPlacedM } from './delays.ts';
import { depthOf } from './depth.ts';
import { groundOf } from './ground-reflection.ts';
import { isFaint, type SceneAtSite, SIGNS, strongWaves } from './orientation.ts';
import { impossibleOffsetOf } from './reach.ts';
import type { Sky } from './angles.ts';
import { skyOf } from './sky.ts';

const skies = new WeakMap<PreparedSetup, Sky>();

/**
 * Places the best scene and its rivals in the sky, as far as the site's anchor and sector allow. Components keep the
 * order of the scene's waves. `anchorIndex` names the best scene's wave that is known to be the anchor's; it becomes
 * the reference. `imageIndex` likewise names its reflection under a `ground` anchor. Between candidates that fit
 * alike, the scene's own orientation comes first.
 */
export function place(
  prepared: PreparedSetup,
  scenes: readonly Scene[],
  anchorIndex?: number,
  imageIndex?: number,
): Placement & { reasons: Reason[] } {
  const reference = anchorIndex ?? 0;
  if (!scenes[0]?.waves.length) {
    return { directions: 'relative', reference: 0, components: [], alternatives: [], reasons: [] };
  }
  const best = { imageIndex, ...atSite(prepared, scenes[0], anchorIndex) };
  const rivals = scenes
    .slice(1)
    .map((rival) => atSite(prepared, rival, anchorIndex && nearestInLevel(rival, scenes[0].waves[reference].powerDbm)));
  const candidates = candidatesOf(best);

  if (!candidates?.length) {
    const [components, ...mirrors] = signsOf(best).map((sign) => unanchoredList(best, sign));
    const alternatives = [...mirrors, ...rivals.map((rival) => unanchoredList(rival, signsOf(rival)[0]))];
    const reasons = candidates ? [outOfSight(prepared)] : impossibleOffset(best);
    return { directions: 'relative', reference, components, alternatives, reasons };
  }

  const [components, ...alternatives] = listsOf(best, candidates, MOST_LISTS_OF_BEST);
  const hasAngles = components.some(({ azimuthDeg, elevationDeg }) => azimuthDeg !== null || elevationDeg !== null);
  const directions = !hasAngles ? 'relative' : alternatives.length > 0 ? 'ambiguous' : 'absolute';
  for (const rival of rivals) {
    const found = candidatesOf(rival);
    alternatives.push(
      ...(found ? listsOf(rival, found, MOST_LISTS_OF_RIVAL) : [unanchoredList(rival, signsOf(rival)[0])]),
    );
  }
  const ground =
    prepared.anchor?.kind === 'ground' && groundOf(prepared, components, candidates[0].orientation.references);
  const reasons = reasonsOf(best, candidates);
  return { directions, reference, components, alternatives, ...(ground && { ground }), reasons };
}

/**
 * The scenes that the anchor, the sector and causality allow, in their order; all if they allow none. A field that
 * factors has rivals that fit exactly as well, and often only the sky tells them apart.
 */
export function visibleScenes(prepared: PreparedSetup, scenes: readonly Scene[]): Scene[] {
  if (scenes.length < 2) return [...scenes];
  const inputs = scenes.map((scene) => atSite(prepared, scene));
  const visible = inputs.filter(
    (input) => candidatesOf(input)?.length !== 0 && impossibleOffsetOf(input) === undefined,
  );
  const kept = visible.length > 0 ? visible : inputs;
  const causal = kept.filter((input) => !hasDelays(input) || causalSigns(input).length > 0);
  return (causal.length > 0 ? causal : kept).map(({ scene }) => scene);
}

/** The wave that the site's anchor picks out by itself; undefined if it can't tell. */
export function anchorWaveOf(prepared: PreparedSetup, scene: Scene): number | undefined {
  const waves = new Set(candidatesOf(atSite(prepared, scene))?.map(({ orientation }) => orientation.wave));
  return waves.size === 1 ? [...waves][0] : undefined;
}

function atSite(prepared: PreparedSetup, scene: Scene, anchorIndex?: number): SceneAtSite {
  const sky = skies.get(prepared) ?? skyOf(prepared);
  skies.set(prepared, sky);
  const { aperture } = prepared;
  const systematicSigma = (scene.covariance ? ARRAY_ERROR : METHOD_ERROR) / Math.max(1, aperture.span);
  const systematic = sumOf(NO_ERROR, depthOf(aperture).beam, systematicSigma ** 2);
  return { prepared, sky, scene, systematic, systematicSigma, anchorIndex };
}

/** In milliwatts: the strong waves of known side that arrive before the strongest, in the scene or its mirror image. */
function earlyPowerOf(input: SceneAtSite, sign: number): number {
  const { waves } = input.scene;
  const direct = directWaveOf(input);
  return strongWaves(input.scene)
    .filter((wave) => waves[wave].sideKnown !== false && delayOf(input, direct, sign, wave, sign).isEarly)
    .reduce((sum, wave) => sum + 10 ** (waves[wave].powerDbm / 10), 0);
}

const causalSigns = (input: SceneAtSite): number[] => SIGNS.filter((sign) => earlyPowerOf(input, sign) === 0);

/** The orientations of a scene that has no bearings. */
function signsOf(input: SceneAtSite): readonly number[] {
  if (input.scene.waves.length < 2 || input.scene.origin) return [1];
  if (!hasDelays(input)) return SIGNS;
  const causal = causalSigns(input);
  return causal.length > 0 ? causal : SIGNS.toSorted((a, b) => earlyPowerOf(input, a) - earlyPowerOf(input, b));
}

/** A rival's waves lie elsewhere, so only its level says which of them stands for the anchor's. */
function nearestInLevel({ waves }: Scene, powerDbm: number): number {
  const gapsDb = waves.map((wave) => Math.abs(wave.powerDbm - powerDbm));
  return gapsDb.indexOf(Math.min(...gapsDb));
}

function unanchoredList(input: SceneAtSite, sign: number): Component[] {
  return componentsOf(input, unanchoredArrivals(input, input.anchorIndex ?? 0, sign));
}

/** Each candidate's first choice of aliases comes before any second choice, so the mirror image leads. */
function listsOf(input: SceneAtSite, candidates: readonly Candidate[], most: number): Component[][] {
  const lists: Component[][] = [];
  for (let choice = 0; choice < most; choice++) {
    const open = candidates.filter((candidate) => choice < countOfChoices(candidate)).slice(0, most - lists.length);
    if (open.length === 0) break;
    for (const candidate of open) lists.push(componentsOf(input, choose(candidate, choice), candidate.orientation));
  }
  return lists;
}

function reasonsOf(input: SceneAtSite, candidates: readonly Candidate[]): Reason[] {
  const {
    scene,
    prepared: { anchor },
  } = input;
  const reasons: Reason[] = [];
  const [{ orientation, unseen, arrivals }] = candidates;
  const isOtherAnchor = ({ orientation: { references } }: Candidate): boolean =>
    references.some((wave, index) => wave !== orientation.references[index]);
  if (anchor?.kind !== 'lowest' && anchor?.kind !== 'hops' && candidates.some(isOtherAnchor)) {
    const message = "The strongest waves are too nearly equal to tell which of them is the anchor's.";
    reasons.push({ code: 'anchor-unclear', message });
  }
  if (unseen.some((wave) => !isFaint(scene, wave))) {
    const message = 'A wave lies outside the sky or the sector, so it has no bearing and may not be real.';
    reasons.push({ code: 'out-of-sight', message });
  } else reasons.push(...impossibleOffset(input));
  const direct = directWaveOf(input, orientation);
  const isEarly = (wave: number): boolean =>
    delayOf(input, direct, arrivals[direct][0].sign, wave, arrivals[wave][0].sign, longestPlacedM(input)).isEarly;
  if (
    anchor?.kind !== 'hops' &&
    anchor &&
    'rangeM' in anchor &&
    anchor.rangeM &&
    hasDelays(input) &&
    strongWaves(scene).some(isEarly)
  ) {
    const message =
      "A wave arrives before the anchor's, so no reflector is placed. The anchor's path may not be the direct one, " +
      'or that wave may be longer than band.longestExcessM.';
    reasons.push({ code: 'early-path', message });
  }
  const count = candidates.reduce((sum, candidate) => sum + countOfChoices(candidate), 0);
  if (count > MOST_LISTS_OF_BEST) {
    const message =
      `${count} sets of directions fit, and only ${MOST_LISTS_OF_BEST} are listed. ` +
      'A sector, or closer or uneven spacing, would leave fewer.';
    reasons.push({ code: 'many-candidates', message });
  }
  return reasons;
}

/** Given only where `out-of-sight` is not, since that says more of the same fault. */
function impossibleOffset(input: SceneAtSite): Reason[] {
  const length = impossibleOffsetOf(input);
  if (length === undefined) return [];
  const message =
    `Two waves are ${length.toFixed(2)} apart in direction cosines, and no two directions are more than 2 apart. ` +
    "One of them may not be real, or the site's frequency or the ports' places may be wrong.";
  return [{ code: 'impossible-offset', message }];
}

function outOfSight({ anchor, sector }: PreparedSetup): Reason {
  if (!anchor) {
    const message =
      `No set of directions${sector ? ' inside the sector' : ''} has these waves' offsets. ` +
      "The ports' heights may be wrong, or a source so near that its wave is not plane.";
    return { code: 'out-of-sight', message };
  }
  const where = anchor.kind === 'horizon' ? 'on the horizon' : sector ? 'inside the sector' : 'in the sky';
  return {
    code: 'out-of-sight',
    message:
      `Neither these waves nor their mirror image lie ${where} when placed by the ${anchor.kind} anchor. ` +
      "The anchor may be wrong or rougher than stated, or another path may have taken its wave's place.",
  };
}
