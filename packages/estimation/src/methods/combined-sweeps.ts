// A frame of combined sweeps under the site model, in which each path fades by itself and each port has a gain.
import type { Finding, Reason, Scene, Sweep } from '@fringewatch/field';
import {
  FAILED_STRETCH_RESIDUAL,
  HIDDEN_PATH_SHARE,
  RIVAL_GAP,
  RIVAL_LEVEL_DB,
  STILL_SHARE,
  SYMPTOM_SIGMAS,
} from '../diagnostics/constants.ts';
import type { PreparedSetup } from '../prepared.ts';
import { FEW_PORTS } from '../search/constants.ts';
import { capacityOf } from '../site/keyframes.ts';
import { freshMemory } from '../site/level-memory.ts';
import { PORT_TERMS, reportedPaths } from '../site/model.ts';
import { rowsOf } from '../site/rows.ts';
import { sceneOfModel, verdictOf } from '../site/scenes.ts';
import { showsPortTerm } from '../site/summary.ts';
import { fitsSweep, type PathInSweep, type SweepEstimate } from '../site/sweep-fit.ts';
import { type FittedStretch, fittedStretch, turningShareOf } from '../site/stretch.ts';

/**
 * `shared` is what the sweeps give when they share their levels. It stands, without `suspicion`, if the site model
 * finds as many paths and no use for more parameters. The sweeps must be calibrated, and each hold a reading.
 */
export function orSiteModel(
  setup: PreparedSetup,
  sweeps: Sweep[],
  maxComponents: number,
  shared: Finding,
  suspicion: Reason[],
): Finding {
  const site = { ...setup, model: { ...setup.model, maxComponents } };
  const { waves } = shared.scenes[0];
  const stretch = fittedStretch(site, sweeps.slice(-capacityOf(rowsOf(site))));
  const { paths, residualDb } = stretch.model;
  const hasFailed = residualDb > FAILED_STRETCH_RESIDUAL * (shared.residualDb ?? Infinity);
  const isRicher = showsPortTerm(stretch.rows, stretch.model, PORT_TERMS.gain) || fades(stretch);
  if (!hasFailed && isRicher) return findingOf(stretch, sweeps[sweeps.length - 1]);
  return !hasFailed && paths.length === waves.length
    ? shared
    : { ...shared, reasons: [...shared.reasons, ...suspicion] };
}

/** A χ² test of each path's share of the amplitude, from sweep to sweep. */
function fades({ model, estimates }: FittedStretch): boolean {
  const dof = estimates.length - 1;
  return reportedPaths(model).some((_, index) => {
    const shares = estimates.map(({ paths }) => {
      const totalMw = paths.reduce((sum, { powerMw }) => sum + powerMw, 0);
      return { size: Math.sqrt(paths[index].powerMw / totalMw), variance: paths[index].noiseMw / totalMw / 2 };
    });
    const mean = shares.reduce((sum, { size }) => sum + size, 0) / shares.length;
    const square = shares.reduce((sum, { size, variance }) => sum + (size - mean) ** 2 / variance, 0);
    return square > dof + SYMPTOM_SIGMAS * Math.sqrt(2 * dof);
  });
}

/** Levels, phases and fitted powers are all those of the last sweep. */
function findingOf(stretch: FittedStretch, lastSweep: Sweep): Finding {
  const { rows, model, estimates } = stretch;
  const last = estimates[estimates.length - 1];
  const rivals = rivalLevelsOf(stretch, lastSweep, last);
  const { reasons, detectionLimitDbm } = verdictOf(rows, model, last);
  const doubt = (code: string, message: string): void => {
    if (reasons.every((reason) => reason.code !== code)) reasons.push({ code, message });
  };
  if (!fitsSweep(last)) doubt('poor-fit', "The frame's last sweep doesn't fit the paths of the others.");
  if (rivals.length > 0) doubt('rival', 'Other levels of these paths fit about as well; see the alternatives.');
  const isOnePattern = turningShareOf(stretch) < STILL_SHARE;
  if (last.freedom < FEW_PORTS && (isOnePattern || model.detectionLimit > HIDDEN_PATH_SHARE))
    doubt(
      'too-few-ports',
      "These sweeps can't tell a weak path from the ports' own errors. Calibrate the ports, or add some.",
    );
  return {
    scenes: [last, ...rivals].map((each) => sceneOfSweep(stretch, each)),
    reasons,
    residualDb: last.residualDb,
    detectionLimitDbm,
    rejected: last.rejected,
    fittedDbm: last.fittedDbm,
  };
}

/** Paths in a row, as HF modes are, have several sets of levels that fit. Those of two paths are only the mirror image. */
function rivalLevelsOf({ model, fitter }: FittedStretch, sweep: Sweep, best: SweepEstimate): SweepEstimate[] {
  const count = model.paths.length;
  if (count < 3) return [];
  const strongDbm = best.scaleDbm + 10 * Math.log10(HIDDEN_PATH_SHARE);
  const differs = (
    { powerDbm = -Infinity, sigmaPowerDb }: PathInSweep,
    { powerDbm: otherDbm = -Infinity }: PathInSweep,
  ): boolean =>
    Math.max(powerDbm, otherDbm) > strongDbm &&
    Math.abs(powerDbm - otherDbm) > Math.max(RIVAL_LEVEL_DB, SYMPTOM_SIGMAS * sigmaPowerDb);
  // The fit leans to the levels that it remembers, so each path in turn is remembered as the strongest.
  const others = model.paths.map((lead) => {
    const memory = freshMemory(model.paths);
    for (const { id } of model.paths) memory.paths[id].share = Math.sqrt(id === lead.id ? 0.6 : 0.4 / (count - 1));
    memory.amplitudes = model.paths.flatMap(({ id }) => [memory.paths[id].share, 0]).toSpliced(1, 1);
    return fitter.fit(sweep, { memory });
  });
  const isRival = ({ misfit, paths }: SweepEstimate): boolean =>
    (misfit - best.misfit) * best.freedom < RIVAL_GAP && best.paths.some((path, index) => differs(path, paths[index]));
  return others.filter(isRival).slice(0, 1);
}

function sceneOfSweep({ rows, model }: FittedStretch, sweep: SweepEstimate): Scene {
  const { levels } = verdictOf(rows, model, sweep);
  const [first, second = first] = levels.map(({ id }) => model.paths.find((path) => path.id === id)!.offset);
  // The same mirror image as a single sweep's fit gives.
  const sign = second[0] - first[0] + (second[1] - first[1]) / Math.PI < 0 ? -1 : 1;
  return sceneOfModel(rows, model, {}, levels, sign, sweep.delaySeconds);
}
