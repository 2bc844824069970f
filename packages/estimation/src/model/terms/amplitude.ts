// A path's complex amplitude, in the two forms that fits use.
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

/** Over a window a path is Rician: a steady phasor, which is large on a fixed link and vanishes where phases turn, … */
export const steadyPart: TermFactory = () => ({
  name: 'steady',
  scope: 'path',
  parameters: [
    { effect: 'in-phase', sigma: 1 },
    { effect: 'quadrature', sigma: 1, firstPath: 1 },
  ],
});

/** … and a part that is free in every sweep, whose prior is learnt for each path. */
export const fadingPart: TermFactory = () => ({
  name: 'fading',
  scope: 'path-sweep',
  parameters: [
    { effect: 'in-phase', sigma: 1 },
    { effect: 'quadrature', sigma: 1, firstPath: 1 },
  ],
});

/** A path that keeps its level while its phase turns has this ratio to the first path's amplitude, within a learnt spread. */
export const levelRatio: TermFactory = () => ({
  name: 'level-ratio',
  scope: 'path',
  parameters: [{ effect: 'ratio', sigma: 1, firstPath: 1 }],
});
