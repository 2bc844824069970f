// The data directory as a whole.
export { backUp, restore } from './backup.ts';
export { prepareUpgrade } from './upgrade.ts';
