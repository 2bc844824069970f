import type { PortState, RaisedEvent, Result, Site, TrackedFrame } from '@fringewatch/contracts';
import { type Assumable, cosinesOf } from '@fringewatch/field';
import { arrayPoints } from './array-points.ts';
import { type Point, pointOf } from './point.ts';
import { type PortSettings, portPoints } from './port-points.ts';

const MINUTE_MS = 60_000;

/** Stored with the recorder's position, so that a replay picks the same sweeps for its port points. */
export interface PortMemory {
  /** Of the last frame, counted from the epoch. */
  minute: number | null;
  /** The ports that were not `ok` in it. */
  troubled: [port: string, state: PortState][];
}

export const NO_PORT_MEMORY: PortMemory = { minute: null, troubled: [] };

/** The recorder's pure step. `everySweep` records each port of each sweep, and not just once a minute. */
export function recordStep(
  memory: PortMemory,
  { frame, events, readings }: Result,
  everySweep: boolean,
  site?: PortSettings & Pick<Site, 'alerts'>,
): { state: PortMemory; outputs: Point[] } {
  const outputs = events.map(eventPoint);
  if (!frame) return { state: memory, outputs };

  const { estimate, ports } = frame;
  const timeMs = timeMsOf(estimate);
  const minute = Math.floor(timeMs / MINUTE_MS);
  const before = new Map(memory.troubled);
  const allAreDue = everySweep || minute !== memory.minute;
  const troubled: PortMemory['troubled'] = [];

  outputs.push(estimatePoint(frame, timeMs, site?.alerts.intermittent ?? false), ...componentPoints(frame, timeMs));
  if (frame.array) outputs.push(...arrayPoints(estimate.site, frame.array, timeMs));
  const pointsOfPort = portPoints({ frame, timeMs, readings, site, everySweep });
  ports.ports.forEach((port, index) => {
    const state = ports.states[index];
    if (state !== 'ok') troubled.push([port, state]);
    if (allAreDue || state !== (before.get(port) ?? 'ok')) outputs.push(...pointsOfPort(index));
  });
  return { state: { minute, troubled }, outputs };
}

/** Only files lack times. Should a live message ever lack one, its points are refused and counted. */
const timeMsOf = ({ time }: { time: string | null }): number => Date.parse(time ?? '');

function estimatePoint({ estimate, learning, signal }: TrackedFrame, timeMs: number, isIntermittent: boolean): Point {
  const { site, ports, ground, fade } = estimate;
  return pointOf(
    'estimate',
    timeMs,
    { site },
    {
      schema: estimate.schema,
      seq: estimate.seq,
      method: estimate.method,
      status: estimate.status,
      reasons: estimate.reasons.map(({ code }) => code).join(',') || null,
      directions: estimate.directions,
      components: estimate.components.length,
      alternatives: estimate.alternatives.length,
      residual_db: estimate.residualDb,
      received_dbm: estimate.receivedDbm,
      signal: signal ?? 'ok',
      // Grafana's alert rules can test only numbers, and must not fire on a transmitter's usual pauses.
      signal_lost: Number(signal === 'lost' && !isIntermittent),
      signal_low: Number(signal === 'low' && !isIntermittent),
      learning: learning ?? false,
      learnt: estimate.learnt ?? false,
      levels_may_swap: estimate.levelsMaySwap ?? false,
      detection_limit_dbm: estimate.detectionLimitDbm,
      ports_used: ports.used,
      ports_missing: ports.missing.length,
      ports_rejected: ports.rejected.length,
      ports_clipped: ports.clipped?.length ?? 0,
      ground_magnitude: ground?.magnitude,
      ground_phase_deg: ground?.phaseDeg,
      sigma_ground_magnitude: ground?.sigma.magnitude,
      fade_depth_db: fade?.depthDb,
      sigma_fade_depth_db: fade?.sigma.depthDb,
      second_antenna_distance_m: fade?.secondAntenna?.distanceM,
      second_antenna_azimuth_deg: fade?.secondAntenna?.azimuthDeg,
      second_antenna_elevation_deg: fade?.secondAntenna?.elevationDeg,
    },
  );
}

function componentPoints({ estimate, slots }: TrackedFrame, timeMs: number): Point[] {
  const { site, components, reference, status, directions } = estimate;
  return components.map((component, index) => {
    const { azimuthDeg, elevationDeg, reflector, assumed, fading, sigma } = component;
    const isAssumed = (key: Assumable): boolean | null =>
      typeof component[key] === 'number' ? (assumed?.includes(key) ?? false) : null;
    const sky = azimuthDeg === null || elevationDeg === null ? undefined : cosinesOf({ azimuthDeg, elevationDeg });
    return pointOf(
      'component',
      timeMs,
      { site, slot: String(slots[index]) },
      {
        track: component.track,
        // InfluxQL has no join, so a query can leave out doubtful components only by fields of their own.
        status,
        directions,
        power_dbm: component.powerDbm,
        relative_db: component.powerDbm - components[reference].powerDbm,
        phase_deg: component.phaseDeg,
        du: component.du,
        dv: component.dv,
        azimuth_deg: azimuthDeg,
        elevation_deg: elevationDeg,
        doppler_hz: component.dopplerHz,
        side_known: component.sideKnown ?? true,
        sky_x: sky?.u,
        sky_y: sky?.v,
        sigma_power_db: sigma.powerDb,
        sigma_du: sigma.du,
        sigma_dv: sigma.dv,
        sigma_azimuth_deg: sigma.azimuthDeg,
        sigma_elevation_deg: sigma.elevationDeg,
        sigma_doppler_hz: sigma.dopplerHz,
        dw: component.dw,
        sigma_dw: sigma.dw,
        width: component.width,
        excess_repeat_m: component.excessRepeatM,
        excess_path_m: component.excessPathM,
        sigma_excess_path_m: sigma.excessPathM,
        reflector_east_m: reflector?.eastM,
        reflector_north_m: reflector?.northM,
        reflector_up_m: reflector?.upM,
        sigma_reflector_east_m: sigma.reflector?.eastM,
        sigma_reflector_north_m: sigma.reflector?.northM,
        sigma_reflector_up_m: sigma.reflector?.upM,
        mode: component.mode,
        virtual_height_m: component.virtualHeightM,
        sigma_virtual_height_m: sigma.virtualHeightM,
        mean_power_dbm: fading?.meanPowerDbm,
        sigma_mean_power_db: fading?.sigma.meanPowerDb,
        rice_factor_db: fading?.riceFactorDb,
        doppler_spread_hz: fading?.dopplerSpreadHz,
        azimuth_assumed: isAssumed('azimuthDeg'),
        elevation_assumed: isAssumed('elevationDeg'),
        virtual_height_assumed: isAssumed('virtualHeightM'),
      },
    );
  });
}

function eventPoint({ event, subject }: RaisedEvent): Point {
  const { site, type, before, after, fade, rate } = event;
  const fields: Record<string, number | null | undefined> = {
    before_fade_depth_db: fade?.beforeDb,
    after_fade_depth_db: fade?.afterDb,
    rate_cosines_per_minute: rate?.cosinesPerMinute,
    rate_deg_per_minute: rate?.degPerMinute,
  };
  for (const [prefix, path] of Object.entries({ before, after })) {
    fields[`${prefix}_relative_db`] = path?.relativeDb;
    fields[`${prefix}_du`] = path?.du;
    fields[`${prefix}_dv`] = path?.dv;
    fields[`${prefix}_azimuth_deg`] = path?.azimuthDeg;
    fields[`${prefix}_elevation_deg`] = path?.elevationDeg;
    fields[`${prefix}_reflector_east_m`] = path?.reflector?.eastM;
    fields[`${prefix}_reflector_north_m`] = path?.reflector?.northM;
    fields[`${prefix}_reflector_up_m`] = path?.reflector?.upM;
  }
  return pointOf(
    'event',
    timeMsOf(event),
    { site, type, subject },
    {
      schema: event.schema,
      id: event.id,
      message: event.message,
      track: event.track,
      name: event.name,
      ports: event.ports?.join(','),
      ...fields,
    },
  );
}
