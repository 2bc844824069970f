import type { ArrayReport } from '@fringewatch/field';
import type { SiteModel } from './model.ts';
import type { Rows } from './rows.ts';
export function arrayReportOf(rows: Rows, model: SiteModel): ArrayReport {
  return {
    sweeps: model.sweeps,
    residualDb: model.residualDb,
    ports: rows.setup.ports.map(({ id }) => ({ port: id, sigma: {} })),
  };
}
