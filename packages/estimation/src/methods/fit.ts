import type { Finding, Reason, Scene, Sweep } from '@fringewatch/field';
import { COUPLED_PORTS, doubtsAbout, FADING_PATHS, residualDbOf } from '../diagnostics/doubts.ts';
import { fittedDbmOf, rejectedPorts } from '../diagnostics/ports.ts';
import { rivalsOf } from '../diagnostics/rivals.ts';
import { sceneOf } from '../diagnostics/scene.ts';
import { gainsMayDiffer, levelsMayVary } from '../diagnostics/symptoms.ts';
import { detectionLimitDbm } from '../diagnostics/uncertainty.ts';
import { visibleScenes } from '../directions/index.ts';
import { hasReading } from '../model/samples.ts';
import type { PreparedSetup } from '../prepared.ts';
import { type BestFit, type FitOptions, withBestFit } from '../search/best-fit.ts';
import type { Hypothesis } from '../selection/evidence.ts';
import { showsCoupling } from './coupled-ports.ts';
import { orSiteModel } from './combined-sweeps.ts';

/** Fits the physical model to all ports at once. The sweeps must be calibrated. */
export function fit(setup: PreparedSetup, allSweeps: Sweep[], options: FitOptions): Finding {
  const sweeps = allSweeps.filter(hasReading);
  const shared =
    sweeps.length > 0 &&
    withBestFit(setup, sweeps, options, (best) => ({
      finding: findingOf(setup, best, options),
      suspicion: sweeps.length > 1 ? suspicionOf(best) : undefined,
    }));
  if (!shared)
    return unsolved(setup, {
      code: 'too-few-ports',
      message: 'Too few ports gave a reading within the detectors’ range.',
    });
  const { suspicion } = shared;
  let { finding } = shared;
  // The site model takes no phase readings, and costs more than a small budget allows.
  if (suspicion && !options.coherent && options.budget === undefined)
    finding = orSiteModel(setup, sweeps, options.maxComponents, finding, suspicion);
  else if (suspicion) finding = { ...finding, reasons: [...finding.reasons, ...suspicion] };
  return sweeps.at(-1) === allSweeps.at(-1) ? finding : { ...finding, fittedDbm: setup.ports.map(() => null) };
}

function findingOf(
  setup: PreparedSetup,
  { fitter, ranked, best, exhausted }: BestFit,
  { maxComponents }: FitOptions,
): Finding {
  const { rivals, sidesUnknown } = rivalsOf(fitter.space, ranked);
  const sceneOfFit = (each: Hypothesis, open?: Set<number>): Scene =>
    sceneOf(fitter, each, setup.wavelengthM, maxComponents, open);
  const rivalScenes = rivals.map((rival) => sceneOfFit(rival.fit));
  const bestScene = sceneOfFit(best, sidesUnknown);
  const fittedDbm = fittedDbmOf(fitter.optimiser, fitter.samples.sweeps - 1);
  const scenes = visibleScenes(setup, [bestScene, ...rivalScenes]);
  const contested =
    scenes.length > 1 && rivals.some(({ minor }, index) => !minor && scenes.includes(rivalScenes[index]));
  const reasons = doubtsAbout(fitter, { best, contested, maxComponents, exhausted });
  // Over several sweeps, the site model fits coupling itself.
  if (reasons.length === 0 && fitter.samples.sweeps === 1 && showsCoupling(setup, fitter, best))
    reasons.push(COUPLED_PORTS);
  return {
    scenes,
    reasons,
    residualDb: residualDbOf(best),
    detectionLimitDbm: detectionLimitDbm(fitter, best),
    rejected: rejectedPorts(fitter.optimiser, best.outliers),
    fittedDbm,
  };
}

/** Undefined if combined sweeps give no cause to try the site model. Otherwise the doubts that only it can lift. */
function suspicionOf({ fitter, best, exhausted }: BestFit): Reason[] | undefined {
  if (exhausted) return [];
  if (levelsMayVary(fitter, best)) return [FADING_PATHS];
  return gainsMayDiffer(fitter, best) ? [] : undefined;
}

function unsolved(setup: PreparedSetup, reason: Reason): Finding {
  return { scenes: [], reasons: [reason], residualDb: null, rejected: [], fittedDbm: setup.ports.map(() => null) };
}
