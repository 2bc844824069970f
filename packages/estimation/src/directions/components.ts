import {
  type Component,
  type ComponentSigma,
  type Scene,
  signedDeg,
  SPEED_OF_LIGHT_M_PER_S,
  virtualHeightOf,
} from '@fringewatch/field';
import { aliasesWithin } from './aliases.ts';
import { type Arrival, directWaveOf } from './candidates.ts';
import { offsetCovariance } from './covariance.ts';
import {
  type Delay,
  delayOf,
  distancesOf,
  hasDelays,
  longestPlacedM,
  possibleLengthsOf,
  reflectorOf,
  repeatOf,
} from './delays.ts';
import { isFaint, mirrorCentreOf, type Mode, offsetFrom, type Orientation, type SceneAtSite } from './orientation.ts';
import { NO_ANGLES } from './angles.ts';

/** The same readings from the opposite offsets, phases and Doppler shifts. Phase leaves a scene no mirror image. */
export function mirrored(scene: Scene): Scene {
  if (scene.origin) return scene;
  const waves = scene.waves.map((wave) => ({
    ...wave,
    phaseDeg: 0 - wave.phaseDeg,
    du: 0 - wave.du,
    dv: 0 - wave.dv,
    ...(wave.dw !== undefined && { dw: 0 - wave.dw }),
    ...(wave.delayM !== undefined && { delayM: 0 - wave.delayM }),
    ...(wave.dopplerHz !== undefined && { dopplerHz: 0 - wave.dopplerHz }),
  }));
  return { ...scene, waves };
}

/** With no anchor, each wave takes its shortest offset from the reference. */
export function unanchoredArrivals({ prepared, scene }: SceneAtSite, reference: number, sign: number): Arrival[] {
  return scene.waves.map((_, wave) => {
    const [{ u, v, w }] = aliasesWithin(offsetFrom(scene, reference, wave, sign), prepared.aperture, 0);
    return { u, v, w, sign, angles: NO_ANGLES, isSideSettled: false };
  });
}

export function componentsOf(input: SceneAtSite, arrivals: readonly Arrival[], orientation?: Orientation): Component[] {
  const { scene, prepared, anchorIndex: reference = 0 } = input;
  const { aperture, anchor } = prepared;
  const { waves } = scene;
  const centre = mirrorCentreOf(scene);
  // An alias has the same phase at the ports as the scene's wave, but not at the origin unless a port could be there.
  const aliasCycles = arrivals.map(({ u, v, w, sign }, wave) => {
    const fitted = offsetFrom(scene, centre, wave, sign);
    return (fitted.u - u) * aperture.x[0] + (fitted.v - v) * aperture.y[0] + (fitted.w - w) * (aperture.z?.[0] ?? 0);
  });
  const phaseOf = (wave: number): number =>
    arrivals[wave].sign * (waves[wave].phaseDeg - waves[centre].phaseDeg) + 360 * aliasCycles[wave];
  const dopplerOf = (wave: number): number =>
    arrivals[wave].sign * ((waves[wave].dopplerHz ?? 0) - (waves[centre].dopplerHz ?? 0));
  const hasDoppler = waves.some(({ dopplerHz }) => dopplerHz !== undefined);

  const components = arrivals.map((arrival, wave) => {
    const component: Component = {
      powerDbm: waves[wave].powerDbm,
      phaseDeg: signedDeg(phaseOf(wave) - phaseOf(reference)),
      du: arrival.u - arrivals[reference].u + 0,
      dv: aperture.kind === 'line' ? null : arrival.v - arrivals[reference].v + 0,
      azimuthDeg: arrival.angles.azimuthDeg,
      elevationDeg: arrival.angles.elevationDeg,
      sigma: sigmaOf(input, arrival, wave, reference),
    };
    if (aperture.kind === 'solid' && waves[wave].dw !== undefined) component.dw = arrival.w - arrivals[reference].w + 0;
    if (hasDoppler) component.dopplerHz = dopplerOf(wave) - dopplerOf(reference) + 0;
    if (waves[wave].sideKnown === false && !arrival.isSideSettled) component.sideKnown = false;
    if (arrival.angles.assumed) component.assumed = [...arrival.angles.assumed];
    const mode = orientation?.modes?.[wave];
    if (mode && anchor?.kind === 'hops') addMode(component, mode, anchor.rangeM);
    return component;
  });
  if (hasDelays(input)) {
    const direct = directWaveOf(input, orientation);
    const delays = arrivals.map(({ sign }, wave) => {
      const delay = delayOf(input, direct, arrivals[direct].sign, wave, sign, longestPlacedM(input));
      return { ...delay, lengthM: delay.lengthM - prepared.wavelengthM * (aliasCycles[wave] - aliasCycles[direct]) };
    });
    addDelays(input, components, delays, direct);
  }
  return components;
}

/** Each mode's height follows from its own elevation. */
function addMode(component: Component, { hops, layer }: Mode, rangeM: number): void {
  const { elevationDeg, sigma } = component;
  if (elevationDeg === null) return;
  const heightM = virtualHeightOf(rangeM, hops, elevationDeg);
  if (heightM === Infinity) return;
  component.mode = `${hops}${layer}`;
  component.virtualHeightM = heightM;
  if (sigma.elevationDeg !== undefined)
    sigma.virtualHeightM = heightM - virtualHeightOf(rangeM, hops, elevationDeg - sigma.elevationDeg);
}

function addDelays(input: SceneAtSite, components: Component[], delays: readonly Delay[], direct: number): void {
  const { scene, prepared, anchorIndex: reference = 0 } = input;
  const { anchor, band, wavelengthM } = prepared;
  let earliest = direct;
  delays.forEach(({ isEarly, lengthM }, wave) => {
    if (isEarly && !isFaint(scene, wave) && lengthM < delays[earliest].lengthM) earliest = wave;
  });
  // A length that the band can't tell from the fitted one turns the site's own frequency, unless that is in the band.
  const cyclesPerM = band!.frequenciesHz[0] / SPEED_OF_LIGHT_M_PER_S - 1 / wavelengthM;
  components.forEach((component, wave) => {
    const { lengthM, hiddenM, sigmaM, isEarly } = delays[wave];
    component.phaseDeg = signedDeg(component.phaseDeg + 360 * cyclesPerM * (hiddenM - delays[reference].hiddenM));
    if (isEarly && isFaint(scene, wave)) return;
    component.excessPathM = Math.max(0, lengthM - delays[earliest].lengthM);
    if (wave === earliest) return;
    component.sigma.excessPathM = Math.hypot(sigmaM, delays[earliest].sigmaM);
    if (possibleLengthsOf(input, component).length > 1) component.excessRepeatM = repeatOf(band!);
  });
  if (earliest !== direct || (anchor?.kind !== 'strongest' && anchor?.kind !== 'lowest') || !anchor.rangeM) return;
  for (const component of components) {
    if (component.excessRepeatM === undefined) {
      const reflector = reflectorOf(component, anchor, anchor.rangeM);
      if (reflector) [component.reflector, component.sigma.reflector] = [reflector.at, reflector.sigma];
    } else {
      const distancesM = distancesOf(component, anchor, anchor.rangeM, possibleLengthsOf(input, component));
      if (distancesM) component.reflectorDistancesM = distancesM;
    }
  }
}

function sigmaOf(
  { prepared, scene }: SceneAtSite,
  { angles }: Arrival,
  wave: number,
  reference: number,
): ComponentSigma {
  const { sigmaPowerDb, sigmaDopplerHz } = scene.waves[wave];
  const sigma: ComponentSigma = {};
  if (sigmaPowerDb !== undefined) sigma.powerDb = sigmaPowerDb;
  if (scene.covariance && wave !== reference) {
    const { uu, vv, ww } = offsetCovariance(scene, wave, [reference]);
    sigma.du = Math.sqrt(Math.max(0, uu));
    if (prepared.aperture.kind !== 'line') sigma.dv = Math.sqrt(Math.max(0, vv));
    if (prepared.aperture.kind === 'solid' && scene.solidCovariance) sigma.dw = Math.sqrt(Math.max(0, ww));
  }
  // A method that gives no covariance can't say how good its bearings are.
  if (scene.covariance) {
    if (angles.sigmaAzimuthDeg !== undefined) sigma.azimuthDeg = angles.sigmaAzimuthDeg;
    if (angles.sigmaElevationDeg !== undefined) sigma.elevationDeg = angles.sigmaElevationDeg;
  }
  const referenceSigmaHz = scene.waves[reference].sigmaDopplerHz;
  if (wave !== reference && (sigmaDopplerHz ?? referenceSigmaHz) !== undefined) {
    sigma.dopplerHz = Math.hypot(sigmaDopplerHz ?? 0, referenceSigmaHz ?? 0);
  }
  return sigma;
}
