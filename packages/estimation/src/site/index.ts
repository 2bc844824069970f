export { arrayReportOf } from './array-report.ts';
export { FADING_VARIANCE, LONGEST_MOVE } from './constants.ts';
export { type Job, type JobResult, runJob, runSteps, type Steps } from './jobs.ts';
export { addKeyframe, sweepOf } from './keyframes.ts';
export {
  type Change,
  freshLearner,
  type LearnerState,
  type Observation,
  type Observing,
  odometersOf,
  relearning,
} from './learner-state.ts';
export { Learner } from './learner.ts';
export { planOf } from './schedule.ts';
export { freshMemory } from './level-memory.ts';
export { relativePowersOf } from './level-series.ts';
export { reportedPaths, reportedPowerOf } from './model.ts';
export { type Drifts, offsetNow, type PathLevel, sceneOfModel, varianceOf, verdictOf } from './scenes.ts';
export { type Presence, receivedDbmOf } from './signal.ts';
export { leaveOut } from './suspects.ts';
export { fitsSweep, type SweepEstimate } from './sweep-fit.ts';
