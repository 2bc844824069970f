export { assess, type Assessment, GOOD_SHARE } from './assess.ts';
export { type Layout, type LayoutKind, LAYOUTS, layOut } from './layouts.ts';
export { runTrial, type Scan, type Trial } from './trials.ts';
export { drawScene } from './scenes.ts';
export { verdictOn } from './verdict.ts';
export { unevenFrequencies } from './frequencies.ts';
