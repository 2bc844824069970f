// What another SQLite store needs to outlive damage and power cuts as the log does, without the rest of the runtime.
export { showProgress } from '../watchdog.ts';
export { type Damage, isDamage, removeSqliteFile, setAside } from './damage.ts';
export { firstReadable, withFirstPageOf } from './salvage.ts';
export { salvagedPathOf } from './sqlite-file.ts';
export { WalSync } from './wal-sync.ts';
