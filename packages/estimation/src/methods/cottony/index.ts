// H. V. Cottony, "Processing of information available at the terminals of a multi-port antenna". See docs/paper.md.
import { type Finding, type LineAnalysis, RADIANS_PER_DEGREE, type Reason, type Sweep } from '@fringewatch/field';
import { visibleScenes } from '../../directions/index.ts';
import type { PreparedSetup } from '../../prepared.ts';
import { fittedDbmOf, residualDbOf } from '../reproduction.ts';
import { type AnalysedLine, fringesOf } from './fringes.ts';
import { lengthOf, searchOf } from './lines.ts';
import { periodicitiesOf, readingsNeededFor, standingWaveOf } from './periodicities.ts';
import { NOTHING_DB, scenesOf } from './scenes.ts';
import { triangulate } from './triangles.ts';

/** Errors as shares of the mean power. Between these two, the error is compared with the lines' own scatter. */
const ALWAYS_GOOD = 1e-3;
const NEVER_GOOD = 0.07;
const TIMES_SCATTER = 2;

/** The paper's procedure, on the frame's last sweep: it has no way to join sweeps whose phases differ. */
export function cottony(prepared: PreparedSetup, sweeps: readonly Sweep[], maxComponents?: number): Finding {
  const { aperture } = prepared;
  const search = searchOf(prepared, maxComponents);
  const { powersDbm } = sweeps[sweeps.length - 1];
  const read = prepared.ports.map((_, port) => port).filter((port) => Number.isFinite(powersDbm[port]));

  // Equation (5) holds for linear power. Scaling the strongest reading to 1 keeps every number finite.
  const unitDbm = Math.max(...read.map((port) => powersDbm[port] ?? NaN));
  const P = prepared.ports.map(() => NaN);
  for (const port of read) P[port] = 10 ** (Math.max(NOTHING_DB, (powersDbm[port] ?? NaN) - unitDbm) / 10);

  // Equations (6) to (9), line by line.
  const periodicities = periodicitiesOf(Math.max(2, search.components));
  const analysed = search.lines.flatMap((line): AnalysedLine[] => {
    const standingWave = standingWaveOf(
      line.ports.map((port) => P[port]),
      periodicities,
    );
    return standingWave ? [{ ...line, ...standingWave }] : [];
  });
  const lines = analysed.map((line) => analysisOf(line, 10 ** (unitDbm / 10)));

  // Intersecting lines turn periodicities into fringes on the plane, and triangles of fringes give the components.
  const fringes = fringesOf(analysed, aperture);
  if (!fringes) {
    const fittedDbm = P.map(() => null);
    return { scenes: [], reasons: [tooManyGaps(search.components)], residualDb: null, rejected: [], fittedDbm, lines };
  }
  const [x, y, measured] = [aperture.x, aperture.y, P].map((values) => read.map((port) => values[port]));
  const meanPower = measured.reduce((sum, power) => sum + power) / read.length;
  const noise = Math.min(...analysed.map(({ scatter }) => scatter));
  const goodError = Math.min(NEVER_GOOD * meanPower, Math.max(ALWAYS_GOOD * meanPower, TIMES_SCATTER * noise));
  const triangulation = triangulate({ x, y, P: measured }, fringes, search.components, goodError);
  const scenes = visibleScenes(prepared, scenesOf(triangulation, aperture, { count: search.components, unitDbm }));

  const isGood = triangulation.best.squaredError <= read.length * goodError ** 2;
  const reasons = [...(isGood ? [] : [POOR_FIT]), ...(scenes.length > 1 ? [RIVAL] : [])];
  const fittedDbm = fittedDbmOf(aperture, scenes[0].waves);
  const residualDb = residualDbOf(powersDbm, fittedDbm);
  return { scenes, reasons, residualDb, rejected: [], fittedDbm, lines };
}

function analysisOf({ id, step, constant, cosines }: AnalysedLine, unitMw: number): LineAnalysis {
  return {
    line: id,
    constantMw: constant * unitMw,
    periodicities: cosines.map(({ omega, amplitude, phase }) => ({
      cyclesPerWavelength: omega / (2 * Math.PI) / lengthOf(step),
      amplitudeMw: amplitude * unitMw,
      phaseDeg: phase / RADIANS_PER_DEGREE,
    })),
  };
}

const POOR_FIT: Reason = {
  code: 'poor-fit',
  message:
    "These components don't reproduce the readings. The paper's procedure is fragile under noise, and fails when " +
    'there are more components than it searched for or their periodicities coincide. Try --method fit.',
};

const RIVAL: Reason = { code: 'rival', message: 'Another scene fits about as well; see the alternatives.' };

function tooManyGaps(components: number): Reason {
  return {
    code: 'too-few-ports',
    message:
      `Too many readings are missing: the search needs about ${readingsNeededFor(Math.max(2, components))} in a ` +
      'row on a line. Lower --max-components, or use --method fit.',
  };
}
