// The inner loops, in AssemblyScript for WebAssembly SIMD. src/optimise/kernel.ts declares what is exported here.
// They know no physics: a table gives each term's scope, effect and basis.
export { denseColumns, listColumns, ownColumns, parameterOf, width } from './columns';
export { factorDense, solveForwards, subtractGram } from './dense';
export { clearHeap, reserve } from './heap';
export { fillJacobian } from './jacobian';
export {
  allocate,
  byFieldIm,
  byFieldRe,
  columns,
  entries,
  factors,
  fitted,
  leastResidual,
  measured,
  mostResidual,
  parameters,
  phasorIm,
  phasorRe,
  priorWeights,
  reduced,
  residual,
  response,
  rootWeight,
  shapeParameters,
  shapeSamples,
  squares,
} from './memory';
export { factorise, linearise, logDeterminant, reducedWidth } from './normal-equations';
export { findPeaks } from './peaks';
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
