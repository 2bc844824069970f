export { type PreparedSite, prepareSite, solveFrame, type SolveOptions } from './solve-frame.ts';
export { solveFrames } from './solve-frames.ts';
export { Smoother } from './site/smoother.ts';
export { type FrameInput, inputOf, SiteSolver, type SiteState } from './site/step.ts';
