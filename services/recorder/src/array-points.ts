import type { ArrayReport } from '@fringewatch/field';
import { type Point, pointOf } from './point.ts';

/** Not in `port`, whose last point must remain the port's state. */
export function arrayPoints(site: string, array: ArrayReport, timeMs: number): Point[] {
  const whole = pointOf(
    'array',
    timeMs,
    { site },
    {
      sweeps: array.sweeps,
      residual_db: array.residualDb,
      coupling_db: array.couplingDb,
      scatter_db: array.scatterDb,
      sigma_coupling_db: array.sigma?.couplingDb,
      sigma_scatter_db: array.sigma?.scatterDb,
      signature_db: array.signatureDb,
    },
  );
  const ports = array.ports.map(({ port, sigma, ...terms }) =>
    pointOf(
      'array_port',
      timeMs,
      { site, port },
      {
        gain_db: terms.gainDb,
        slope: terms.slope,
        east_m: terms.eastM,
        north_m: terms.northM,
        up_m: terms.upM,
        sigma_gain_db: sigma.gainDb,
        sigma_slope: sigma.slope,
        sigma_east_m: sigma.eastM,
        sigma_north_m: sigma.northM,
        sigma_up_m: sigma.upM,
      },
    ),
  );
  // InfluxDB refuses a point without fields.
  return [whole, ...ports.filter(({ fields }) => Object.keys(fields).length > 0)];
}
