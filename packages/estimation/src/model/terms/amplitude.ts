// A path's complex amplitude.
import type { TermFactory } from '../term.ts';

/** Without phase readings the first path is the reference: its phase and offsets stay zero. */
export const firstFreePath = ({ coherent }: { coherent: boolean }): number => (coherent ? 0 : 1);

/** In one frame a path has one level, relative to the first path's. */
export const level: TermFactory = () => ({
  name: 'level',
  scope: 'path',
  parameters: [{ effect: 'in-phase', firstPath: 1 }],
});

/** Its phase is free in every sweep. */
export const phase: TermFactory = ({ geometry }) => ({
  name: 'phase',
  scope: 'path-sweep',
  parameters: [{ effect: 'turn', firstPath: firstFreePath(geometry) }],
});

/** And the transmitter may fade. This stands for the first path's amplitude. */
export const sweepGain: TermFactory = () => ({ name: 'sweep-gain', scope: 'sweep', parameters: [{ effect: 'gain' }] });
