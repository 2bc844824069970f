import type { ArchiveKeeper } from '@fringewatch/archive/keeper';
import type { Role, Service, ServiceContext } from '@fringewatch/runtime';
import type { RunSettings } from './settings.ts';

/** What the roles of one process share besides their context. */
export interface Shared {
  /** It is known once the process listens. */
  pageUrl: Promise<string>;
  /** A process that serves the page always has one. */
  keeper?: ArchiveKeeper;
}

type Starter = (context: ServiceContext, settings: RunSettings, shared: Shared) => Promise<Service>;

/** A process loads only the roles that it runs. */
export const STARTERS: Record<Role, Starter> = {
  acquisition: async (context, { spoolLimitMb }) => {
    const { framesOf } = await import('@fringewatch/windowing/offline');
    return (await import('@fringewatch/acquisition')).startAcquisition(context, { spoolLimitMb, framesOf });
  },
  windowing: async (context) => (await import('@fringewatch/windowing')).startWindowing(context),
  solver: async (context, { workers }) => (await import('@fringewatch/solver')).startSolver(context, { workers }),
  monitor: async (context) => (await import('@fringewatch/monitor')).startMonitor(context),
  notifier: async (context, _, { pageUrl }) =>
    (await import('@fringewatch/notifier')).startNotifier(context, { pageUrl }),
  recorder: async (context, { influx, recordEverySweep }) =>
    (await import('@fringewatch/recorder')).startRecorder(context, { server: influx!, everySweep: recordEverySweep }),
  web: async (context, { dataDir, usersFile }, { pageUrl, keeper }) =>
    (await import('@fringewatch/web')).startWeb(context, { keeper: keeper!, dataDir, usersFile, pageUrl }),
};
