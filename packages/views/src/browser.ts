export { createDashboard, type Dashboard, type DashboardOptions } from './dashboard.ts';
export { badge, type Tone } from './draw/badge.ts';
export { type Child, html, panel, setChildren, setText } from './draw/dom.ts';
export { type Comparison, createComparison } from './comparison.ts';
export { EVENT_LOOKS, eventBadge } from './panels/events.ts';
export { glance } from './glance.ts';
export { masthead } from './masthead.ts';
export { periodPicture } from './panels/period-picture.ts';
