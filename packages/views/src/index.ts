// What a server prepares for the views. The views themselves need a browser, and are in `@fringewatch/views/browser`.
export { fitsLayout, type Layout, layoutOf } from './data/layout.ts';
export { isChange, newsAt } from './data/news.ts';
export { realPathsOf } from './data/paths.ts';
export { receivedDbmOf } from './data/received.ts';
export {
  joinRuns,
  type PlacedEvent,
  roundedOrNull,
  type Run,
  runOf,
  runsByStep,
  type Sample,
  sampleOf,
  unsureShare,
} from './data/sample.ts';
export { bearingText, clockOf, counted, decimal, describeSite, duration, frameNoun, listed } from './data/words.ts';
