// The inner loops, in AssemblyScript for WebAssembly SIMD. src/optimise/kernel.ts declares what is exported here.
// They know no physics: a table gives each term's scope, effect and basis.
export { denseColumns, listColumns, ownColumns, parameterOf, portBlocks, portColumns, width } from './columns';
export { factorDense, solveForwards, subtractGram } from './dense';
export { clearHeap, reserve } from './heap';
export { fillJacobian } from './jacobian';
export {
  allocate,
  byFieldIm,
  byFieldRe,
  columns,
  eliminated,
  entries,
  factors,
  fitted,
  leastResidual,
  levels,
  measured,
  mostResidual,
  parameters,
  phasorIm,
  phasorRe,
  priorMeans,
  priorWeights,
  ratioWeights,
  reduced,
  residual,
  response,
  rootWeight,
  shapeParameters,
  shapeSamples,
  squares,
  variances,
} from './memory';
export { factorise, fillVariances, linearise, logDeterminant, reducedWidth } from './normal-equations';
export { findPeaks } from './peaks';
export { ratioVariance } from './ratios';
export { refine, stepsTaken } from './refine';
export { bandOfRow, bandY, clearMap, peaks, scan, scanX, scanY, shapeScan, tabulate, uStepsAtV } from './scan';
export {
  correlate,
  correlations,
  gradientIm,
  gradientRe,
  rowCycles,
  shapeCorreland,
  targetOfFrequency,
} from './correland';
export { steer } from './steering';
