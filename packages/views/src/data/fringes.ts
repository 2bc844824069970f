import type { PortState, TrackedFrame } from '@fringewatch/contracts';
import type { Layout } from '@fringewatch/contracts/history';
import { amplitudeOf, type Axis, type Component, dbmOfAmplitude, type Port, toAperture } from '@fringewatch/field';

export interface PortValue extends Port {
  measuredDbm: number | null;
  fittedDbm: number | null;
  state: PortState;
}

/** In the order of the layout. Ports are matched by name, since a frame may be older than an edit of the site file. */
export function portValuesOf(layout: Layout, { ports: report }: TrackedFrame): PortValue[] {
  const indexes = new Map(report.ports.map((id, index) => [id, index]));
  return layout.ports.map((port) => {
    const index = indexes.get(port.id) ?? -1;
    return {
      ...port,
      measuredDbm: report.measuredDbm[index] ?? null,
      fittedDbm: report.fittedDbm[index] ?? null,
      state: report.states[index] ?? 'missing',
    };
  });
}

export type Pattern = (place: Axis) => number;

/** The power in dBm that the waves alone give at any place. */
export function patternOf(layout: Layout, components: readonly Component[]): Pattern {
  const waves = components.map((wave) => ({ ...wave, amplitude: amplitudeOf(wave.powerDbm) }));
  return (place) => {
    const frame = { axis: layout.axis ?? undefined, axes: layout.axes };
    const { u: x, v: y, w: z } = toAperture(frame, { u: place.x, v: place.y, w: place.z });
    let [re, im] = [0, 0];
    for (const { amplitude, du, dv, dw = 0, phaseDeg } of waves) {
      const angle = 2 * Math.PI * ((x * du + y * (dv ?? 0) + z * dw) / layout.wavelengthM + phaseDeg / 360);
      re += amplitude * Math.cos(angle);
      im += amplitude * Math.sin(angle);
    }
    return dbmOfAmplitude(Math.sqrt(re * re + im * im));
  };
}

/** Of the strongest fitted amplitude. */
const PATTERN_TOLERANCE = 0.02;

/** Whether a pattern may stand for the fit between the ports. Not when the fit also holds a floor, a trend or Doppler. */
export function followsFit(pattern: Pattern, ports: readonly PortValue[]): boolean {
  const pairs = ports.flatMap((port) =>
    port.fittedDbm === null ? [] : [{ fitted: amplitudeOf(port.fittedDbm), drawn: amplitudeOf(pattern(port)) }],
  );
  const tolerance = PATTERN_TOLERANCE * Math.max(...pairs.map(({ fitted }) => fitted));
  return pairs.length > 0 && pairs.every(({ fitted, drawn }) => Math.abs(fitted - drawn) <= tolerance);
}
