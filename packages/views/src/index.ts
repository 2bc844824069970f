// What a server prepares for the views. The views themselves need a browser, and are in `@fringewatch/views/browser`.
export { isChange, newsAt } from './data/news.ts';
export { bearingText, clockOf, counted, decimal, describeSite, duration, frameNoun, listed } from './data/words.ts';
