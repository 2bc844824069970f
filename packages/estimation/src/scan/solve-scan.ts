import {
  bandRepeatM,
  bandResolutionM,
  type ScanField,
  type ScanOptions,
  type ScanReadings,
  type ScanSummary,
  type Solution,
  SPEED_OF_LIGHT_M_PER_S,
} from '@fringewatch/field';
import { place } from '../directions/index.ts';
import { MethodError } from '../methods/method-error.ts';
import { NEPERS_PER_DB } from '../model/samples.ts';
import { peakToPeak } from '../numerics/statistics.ts';
import type { PreparedSetup } from '../prepared.ts';
import { FIRST_READINGS, INCOHERENT_PHASE, LEAST_READINGS, MOST_READINGS, WEAKEST_STRAY } from './constants.ts';
import { doubtsAbout } from './doubts.ts';
import { fit, withGainsSettled } from './fit.ts';
import { layoutOf, type ScanLayout } from './layout.ts';
import { leftoverOf } from './leftover.ts';
import { COMMON, withShape } from './model.ts';
import { type Readings, thinned } from './readings.ts';
import { sceneOf, withSides } from './scene.ts';
import { type Found, search } from './search.ts';
import { startOf } from './start.ts';
import { describeStrays } from './strays.ts';
import { wanderShape } from './terms.ts';
import { reweigh } from './weights.ts';
import { sourceRangeM, zoneOf } from './zone.ts';

const USUAL_COMPONENTS = 12;

export interface ScanResult {
  solution: Solution & { scan: ScanSummary };
  field: ScanField;
}

/**
 * One moved antenna's readings to their waves: a pure function. Every value must be finite. Throws `MethodError` if
 * the readings are no scan.
 */
export function solveScan(scan: ScanReadings, options: ScanOptions = {}): ScanResult {
  const first = searched(scan, options);
  const isIncoherent = leftoverOf(first.fitted, first.found.best.model).phaseError > INCOHERENT_PHASE;
  const { layout, fitted, found } = isIncoherent ? searched({ ...scan, phasesDeg: undefined }, options) : first;
  const { setup, readings } = layout;
  const { kind = 'range' } = scan;

  const sided = withSides(fitted, found.best);
  const { model, variance } = sided.best;
  const leftover = leftoverOf(fitted, model);
  const scene = sceneOf({ ...layout, readings: fitted }, sided, leftover.inflation);
  const rangeM = options.rangeM ?? sourceRangeM(layout, model);
  const { reasons: placementDoubts, ...placement } = place(setup, [scene]);
  const { figures, field } = zoneOf(layout, model);
  const reasons = [
    ...doubtsAbout(fitted, { ...found, best: sided.best }, leftover, {
      wavelengthM: setup.wavelengthM,
      positionErrorM: Math.max(options.positionErrorM ?? 0, figures.positionErrorM ?? 0),
    }),
    ...placementDoubts,
  ];
  const directDbm = layout.unitDbm + model.gains[0][readings.frame.central] / NEPERS_PER_DB;
  const solution: ScanResult['solution'] = {
    method: readings.phasor ? 'watterson' : 'fit',
    status: reasons.length > 0 ? 'doubtful' : 'ok',
    reasons,
    ...placement,
    residualDb: Math.sqrt(variance) / NEPERS_PER_DB,
    ...(found.detectionLimit && {
      detectionLimitDbm: directDbm + Math.log(Math.max(found.detectionLimit, WEAKEST_STRAY)) / NEPERS_PER_DB,
    }),
    ports: { used: field.measuredDbm.length, missing: [], rejected: [] },
    scan: {
      kind,
      shape: setup.aperture.kind,
      readings: readings.count,
      fitted: fitted.count,
      ...frequenciesOf(setup),
      phase: isIncoherent ? 'incoherent' : readings.phasor ? 'used' : 'absent',
      sizeM: field.placesM.map(peakToPeak),
      strays: describeStrays(setup, kind, scene, placement, rangeM),
      ...figures,
      ...(rangeM && { rangeM }),
    },
  };
  return { solution, field };
}

function searched(scan: ScanReadings, options: ScanOptions): { layout: ScanLayout; fitted: Readings; found: Found } {
  const { positionErrorM, maxComponents = USUAL_COMPONENTS } = options;
  const count = scan.powersDbm.length;
  if (count < LEAST_READINGS)
    throw new MethodError(`a scan needs at least ${LEAST_READINGS} readings, and this has ${count}`);
  const layout = layoutOf(scan, options);
  const { frame, time } = layout.readings;
  if (count < 3 * frame.ratios.length) {
    throw new MethodError(
      `${count} readings have ${frame.ratios.length} different frequencies; read every place at the same ones`,
    );
  }
  const fitted = thinned(layout.readings, MOST_READINGS);
  const few = thinned(fitted, FIRST_READINGS);
  let start = startOf(few);
  // A stated error needs no evidence, and is in the model so that the sigmas count it.
  if (positionErrorM && time)
    start = withShape(start, COMMON, { ...wanderShape(frame, positionErrorM / layout.setup.wavelengthM), price: 0 });
  const found = search(few, start, maxComponents - 1);
  return { layout, fitted, found: few === fitted ? found : extended(found, few.count, fitted, maxComponents - 1) };
}

/** Carries what a selection gave to all the readings. The search goes on over as many as could show a weaker stray. */
function extended(first: Found, firstCount: number, all: Readings, mostStrays: number): Found {
  const needed = firstCount * ((first.detectionLimit ?? Infinity) / WEAKEST_STRAY) ** 2;
  const more = needed > firstCount && !first.beyond ? thinned(all, 2 * needed) : undefined;
  const found = more ? search(more, withGainsSettled(more, first.best.model), mostStrays) : first;
  if (more === all) return found;
  const model = withGainsSettled(all, found.best.model);
  const outliers = reweigh(all, model);
  return { ...found, outliers, best: fit(all, model) };
}

function frequenciesOf({ wavelengthM, band }: PreparedSetup): Pick<ScanSummary, 'frequencyHz' | 'band'> {
  const frequencyHz = Number((SPEED_OF_LIGHT_M_PER_S / wavelengthM).toPrecision(13));
  if (!band) return { frequencyHz };
  const hertz = band.frequenciesHz;
  const repeatM = bandRepeatM(hertz);
  return {
    frequencyHz,
    band: {
      frequencies: hertz.length,
      lowHz: hertz[0],
      highHz: hertz[hertz.length - 1],
      resolutionM: bandResolutionM(hertz),
      repeatM: repeatM < Infinity ? repeatM : null,
    },
  };
}
