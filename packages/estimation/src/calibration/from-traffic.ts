// Offsets stay while waves change, which tells the two apart with no reference source.
import type { Sweep } from '@fringewatch/field';
import type { PreparedSetup } from '../prepared.ts';
import { FEW_PORTS } from '../search/constants.ts';
import { type Calibration, CalibrationError, type Fitted } from './calibration.ts';
import { CHANGING_DB, LEAST_VARIATION, MOST_SIGMA_DB } from './constants.ts';
import { fromFrames } from './from-frames.ts';
import { fromSiteModel } from './from-site-model.ts';
import { medianOf, portLevelsOf } from './levels.ts';
import { hiddenRemarks, standingWaveRemarks, unknownRemarks } from './remarks.ts';

const USE_REFERENCE =
  'Record for longer, while the paths change, or record one known source alone and use calibrate --reference.';

/** The sweeps are as read: the site's own calibration is ignored. */
export function calibrateFromTraffic(setup: PreparedSetup, sweeps: Sweep[]): Calibration {
  const levels = portLevelsOf(setup, sweeps);
  const variationDb = medianOf(levels.map((level) => level?.scatterDb));
  if (Number.isNaN(variationDb))
    throw new CalibrationError(`One sweep can't tell offsets from waves. ${USE_REFERENCE}`);

  const objectionTo = ({ offsets, residualDb, objection }: Fitted): string | undefined => {
    if (variationDb < LEAST_VARIATION * residualDb)
      return variationDb < CHANGING_DB
        ? 'its sweeps differ by little more than noise'
        : 'a few waves explain too little of how its sweeps differ';
    const sigmaDb = medianOf(offsets.map((offset) => offset.sigmaDb));
    return (
      objection ?? (sigmaDb <= MOST_SIGMA_DB ? undefined : `it leaves the offsets open by ${sigmaDb.toFixed(1)} dB`)
    );
  };
  // Where one sweep fixes its own waves, they needn't hold for a stretch, and the fit is many times quicker.
  const isLarge = sweeps[0].powersDbm.length > FEW_PORTS;
  const [first, second] = isLarge ? [fromFrames, fromSiteModel] : [fromSiteModel, fromFrames];
  let fitted = first(setup, sweeps, levels);
  const hasFailed = isLarge
    ? objectionTo(fitted)
    : fitted.residualDb > Math.max(CHANGING_DB, variationDb / LEAST_VARIATION);
  if (hasFailed && variationDb >= CHANGING_DB) fitted = second(setup, sweeps, levels);
  const objection = objectionTo(fitted);
  if (objection)
    throw new CalibrationError(`This recording can't tell offsets from waves: ${objection}. ${USE_REFERENCE}`);

  const offsets = fitted.offsets.map((offset) => (offset.sigmaDb === null ? { ...offset, offsetDb: 0 } : offset));
  const remarks = [
    ...standingWaveRemarks(setup, offsets),
    ...hiddenRemarks(offsets, fitted.hidden),
    ...unknownRemarks(setup, offsets),
  ];
  return { offsets, remarks };
}
