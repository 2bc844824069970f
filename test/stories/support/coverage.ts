// How far an estimate's values lie from the truth, in its own sigmas.
import type { Estimate } from '@fringewatch/contracts';
import { type Component, cosinesOf, signedDeg, type Wave } from '@fringewatch/field';

/** In direction cosines. A component that is further than this from every wave is a ghost, and has no error. */
const NEAR = 0.15;

export interface Errors {
  offsets: number[];
  azimuths: number[];
  levels: number[];
}

const inSigmas = (error: number, sigma: number | undefined): number[] => (sigma ? [Math.abs(error) / sigma] : []);

/** Under the shift and mirror that suit it best. `gainDb` is the ports' mean gain, which no estimate can know. */
export function errorsOf({ components, reference, directions }: Estimate, truth: readonly Wave[], gainDb = 0): Errors {
  const from = components[reference];
  const matchesUnder = (origin: Wave, sign: number) =>
    components.map((component: Component) => {
      const gaps = truth.map((wave) => {
        const du = sign * (component.du - from.du) - (cosinesOf(wave).u - cosinesOf(origin).u);
        const dv = sign * ((component.dv ?? 0) - (from.dv ?? 0)) - (cosinesOf(wave).v - cosinesOf(origin).v);
        return { component, wave, du, dv, gap: Math.min(NEAR, Math.hypot(du, dv)) };
      });
      return gaps.reduce((a, b) => (b.gap < a.gap ? b : a));
    });
  // Two paths fit either way round, so the levels break the tie.
  const costOf = (matches: ReturnType<typeof matchesUnder>) =>
    matches.reduce(
      (sum, { component, wave, gap }) => sum + gap + 1e-4 * Math.abs(component.powerDbm - wave.powerDbm),
      0,
    );
  const matches = truth
    .flatMap((origin) => [matchesUnder(origin, 1), matchesUnder(origin, -1)])
    .reduce((a, b) => (costOf(b) < costOf(a) ? b : a))
    .filter(({ gap }) => gap < NEAR);
  const others = matches.filter(({ component }) => component !== from);
  return {
    offsets: others.flatMap(({ component: { sigma }, du, dv }) => [
      ...inSigmas(du, sigma.du),
      ...inSigmas(dv, sigma.dv),
    ]),
    azimuths: others.flatMap(({ component: { azimuthDeg, sigma }, wave }) =>
      directions === 'absolute' && azimuthDeg !== null
        ? inSigmas(signedDeg(azimuthDeg - wave.azimuthDeg), sigma.azimuthDeg)
        : [],
    ),
    levels: matches.flatMap(({ component: { powerDbm, sigma }, wave }) =>
      inSigmas(powerDbm - gainDb - wave.powerDbm, sigma.powerDb),
    ),
  };
}
