export { type PreparedSetup, prepare } from './prepared.ts';
export { solve, type Solved, type SolveOptions } from './solve.ts';
export { anchorWaveOf, mirrored, place } from './directions/index.ts';
export { MethodError } from './methods/method-error.ts';
export { fadeOf } from './fade.ts';
export { calibrated } from './calibrated.ts';
export * from './site/index.ts';
export { centralReadings, portsOf } from './solve.ts';
export { hasReading } from './model/samples.ts';
