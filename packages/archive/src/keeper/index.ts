export { type ArchiveKeeper, keepArchive } from './keeper.ts';
export { type Latest, LiveSite } from './live-site.ts';
