// What a site model says of the array, in the units that users know. A term that the site doesn't show is left out.
import type { ArrayReport, PortTerms } from '@fringewatch/field';
import { NEPERS_PER_DB } from '../model/samples.ts';
import { sweepsPerSample } from './evidence.ts';
import { isPresent, PORT_TERMS, powerOf, scatterOf, type SiteModel } from './model.ts';
import type { Rows } from './rows.ts';
import { couplingOf, displacementsOf } from './signature-causes.ts';
import { portTermOf, showsPortTerm } from './summary.ts';

/** Scatter is reported only if the residuals correlate this much from sweep to sweep. Less may be the model's own error. */
const SCATTER_CORRELATION = 0.2;

export function arrayReportOf(rows: Rows, model: SiteModel): ArrayReport {
  const gains = portTermOf(rows, model, PORT_TERMS.gain);
  const slopes = showsPortTerm(rows, model, PORT_TERMS.slope) ? portTermOf(rows, model, PORT_TERMS.slope) : undefined;
  const displacements = displacementsOf(rows, model);
  const termsOf = (port: number, key: 'value' | 'sigma'): PortTerms => ({
    gainDb: gains[port][key] / NEPERS_PER_DB,
    ...(slopes && { slope: slopes[port][key] + Number(key === 'value') }),
    ...displacements?.[port][key],
  });
  const coupling = couplingOf(rows, model);
  const scatter = scatterDbOf(rows, model);
  return {
    sweeps: model.sweeps,
    residualDb: model.residualDb,
    ports: rows.setup.ports.map(({ id }, port) => ({
      port: id,
      ...termsOf(port, 'value'),
      sigma: termsOf(port, 'sigma'),
    })),
    signatureDb: signatureDbOf(rows, model),
    ...(coupling && { couplingDb: coupling.value }),
    ...(scatter && { scatterDb: scatter.value }),
    ...((coupling || scatter) && {
      sigma: { ...(coupling && { couplingDb: coupling.sigma }), ...(scatter && { scatterDb: scatter.sigma }) },
    }),
  };
}

/** The RMS of the levels and phases that the signatures show, weighted by their paths' powers. */
function signatureDbOf(rows: Rows, model: SiteModel): number {
  let [sum, total] = [0, 0];
  model.paths.forEach((path, index) => {
    if (!isPresent(path)) return;
    total += powerOf(path);
    path.signatureVariances.forEach((variance, part) => {
      const terms = portTermOf(rows, model, rows.termsPerPort + 2 * index + part);
      const shown = terms.reduce((squares, { value }) => squares + value * value, 0) / terms.length;
      sum += (powerOf(path) * Math.min(variance, 2 * shown)) / 2;
    });
  });
  return Math.sqrt(sum / total) / NEPERS_PER_DB;
}

function scatterDbOf({ count }: Rows, { noise, sweeps }: SiteModel): { value: number; sigma: number } | undefined {
  if (noise.correlation < SCATTER_CORRELATION) return undefined;
  // The residual doesn't show how much of it is the detectors' noise, which is worth about 1 dB.
  const ofSamples = 10 * Math.LOG10E * Math.sqrt((2 * sweepsPerSample(noise)) / (count * sweeps));
  return { value: 10 * Math.log10(scatterOf(noise)), sigma: Math.hypot(1, ofSamples) };
}
