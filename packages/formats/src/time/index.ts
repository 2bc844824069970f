export { parseTime } from './parse.ts';
export type { TimeRules } from './written.ts';
