import type { Estimate } from '@fringewatch/contracts';
import { type Cell, csvRow } from './csv-row.ts';

type Component = Estimate['components'][number];

const FRAME_COLUMNS: Record<string, (estimate: Estimate) => Cell> = {
  time: ({ time }) => time,
  seq: ({ seq }) => seq,
  site: ({ site }) => site,
  method: ({ method }) => method,
  status: ({ status }) => status,
  directions: ({ directions }) => directions,
};

const COMPONENT_COLUMNS: Record<string, (component: Component, reference: Component) => Cell> = {
  power_dbm: ({ powerDbm }) => powerDbm,
  relative_db: ({ powerDbm }, reference) => powerDbm - reference.powerDbm,
  azimuth_deg: ({ azimuthDeg }) => azimuthDeg,
  elevation_deg: ({ elevationDeg }) => elevationDeg,
  du: ({ du }) => du,
  dv: ({ dv }) => dv,
  phase_deg: ({ phaseDeg }) => phaseDeg,
  doppler_hz: ({ dopplerHz }) => dopplerHz,
  side_known: ({ sideKnown }) => sideKnown ?? true,
  sigma_power_db: ({ sigma }) => sigma.powerDb,
  sigma_azimuth_deg: ({ sigma }) => sigma.azimuthDeg,
  sigma_elevation_deg: ({ sigma }) => sigma.elevationDeg,
  sigma_du: ({ sigma }) => sigma.du,
  sigma_dv: ({ sigma }) => sigma.dv,
  sigma_doppler_hz: ({ sigma }) => sigma.dopplerHz,
};

const QUALITY_COLUMNS: Record<string, (estimate: Estimate) => Cell> = {
  alternatives: ({ alternatives }) => alternatives.length,
  residual_db: ({ residualDb }) => residualDb,
  ground_magnitude: ({ ground }) => ground?.magnitude,
  ground_phase_deg: ({ ground }) => ground?.phaseDeg,
  ports_used: ({ ports }) => ports.used,
  ports_missing: ({ ports }) => ports.missing.join(' '),
  ports_rejected: ({ ports }) => ports.rejected.join(' '),
  reasons: ({ reasons }) => reasons.map(({ message }) => message).join(' '),
};

/** These come last, so that the other columns keep their places. */
const SPACE_COLUMNS: Record<string, (component: Component) => Cell> = {
  assumed: ({ assumed }) =>
    assumed?.map((key) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)).join(' '),
  dw: ({ dw }) => dw,
  excess_path_m: ({ excessPathM }) => excessPathM,
  reflector_east_m: ({ reflector }) => reflector?.eastM,
  reflector_north_m: ({ reflector }) => reflector?.northM,
  reflector_up_m: ({ reflector }) => reflector?.upM,
  mode: ({ mode }) => mode,
  virtual_height_m: ({ virtualHeightM }) => virtualHeightM,
  sigma_dw: ({ sigma }) => sigma.dw,
  sigma_excess_path_m: ({ sigma }) => sigma.excessPathM,
  sigma_reflector_east_m: ({ sigma }) => sigma.reflector?.eastM,
  sigma_reflector_north_m: ({ sigma }) => sigma.reflector?.northM,
  sigma_reflector_up_m: ({ sigma }) => sigma.reflector?.upM,
  sigma_virtual_height_m: ({ sigma }) => sigma.virtualHeightM,
};

const FADE_COLUMNS: Record<string, (estimate: Estimate) => Cell> = {
  fade_depth_db: ({ fade }) => fade?.depthDb,
  sigma_fade_depth_db: ({ fade }) => fade?.sigma.depthDb,
  second_antenna_distance_m: ({ fade }) => fade?.secondAntenna?.distanceM,
  second_antenna_azimuth_deg: ({ fade }) => fade?.secondAntenna?.azimuthDeg,
  second_antenna_elevation_deg: ({ fade }) => fade?.secondAntenna?.elevationDeg,
};

const MODEL_COLUMNS: Record<string, (estimate: Estimate, component?: Component) => Cell> = {
  learnt: ({ learnt }) => learnt ?? false,
  levels_may_swap: ({ levelsMaySwap }) => levelsMaySwap ?? false,
  detection_limit_dbm: ({ detectionLimitDbm }) => detectionLimitDbm,
  track: (_, component) => component?.track,
  mean_power_dbm: (_, component) => component?.fading?.meanPowerDbm,
  sigma_mean_power_db: (_, component) => component?.fading?.sigma.meanPowerDb,
  rice_factor_db: (_, component) => component?.fading?.riceFactorDb,
  doppler_spread_hz: (_, component) => component?.fading?.dopplerSpreadHz,
  received_dbm: ({ receivedDbm }) => receivedDbm,
  width: (_, component) => component?.width,
  excess_repeat_m: (_, component) => component?.excessRepeatM,
  reflector_distances_m: (_, component) =>
    component?.reflectorDistancesM?.map((metres) => Number(metres.toPrecision(4))).join(' '),
};

export const CSV_HEADER = csvRow(
  [
    FRAME_COLUMNS,
    { component: 0 },
    COMPONENT_COLUMNS,
    QUALITY_COLUMNS,
    SPACE_COLUMNS,
    FADE_COLUMNS,
    MODEL_COLUMNS,
  ].flatMap((columns) => Object.keys(columns)),
);

const shortened = (cell: Cell): Cell =>
  typeof cell === 'number' && !Number.isInteger(cell) ? Number(cell.toPrecision(8)) : cell;

/** A row per component. An unsolved frame has one row, with no component. */
export function csvOf(estimate: Estimate): string {
  const { components, reference } = estimate;
  const [before, after, fade] = [FRAME_COLUMNS, QUALITY_COLUMNS, FADE_COLUMNS].map((columns) =>
    Object.values(columns).map((cell) => cell(estimate)),
  );
  const rows = components.length > 0 ? components : [undefined];
  return rows
    .map((component, index) => {
      const own = Object.values(COMPONENT_COLUMNS).map((cell) => component && cell(component, components[reference]));
      const space = Object.values(SPACE_COLUMNS).map((cell) => component && cell(component));
      const model = Object.values(MODEL_COLUMNS).map((cell) => cell(estimate, component));
      return csvRow([...before, component && index + 1, ...own, ...after, ...space, ...fade, ...model].map(shortened));
    })
    .join('');
}
