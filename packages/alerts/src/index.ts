export { portsOf } from './causes.ts';
export { describeEvent, eventUrl, linksOf, severityOf } from './describe.ts';
export { foldEvents } from './fold-events.ts';
export { isSilenced, isSilencedAt, weeklySilencesAt } from './silences.ts';
export {
  type Alert,
  ALERT_STATE_VERSION,
  type AlertState,
  type ClosedAlert,
  noAlerts,
  restoreAlerts,
} from './alert.ts';
export { dueForRelease, wasSilenced } from './holding.ts';
export { stepAlerts } from './state.ts';
