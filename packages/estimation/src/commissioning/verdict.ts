import type { Scene } from '@fringewatch/field';
import type { Mistake } from './mistakes.ts';

/** What one way of judging an array made of a recording. */
export interface Verdict {
  mistakes: Mistake[];
  /** The paths, once the mistakes are put right. */
  scene: Scene;
  residualDb: number;
  /** The paths changed from look to look, so the ports' gains were found too. */
  isChanging: boolean;
}

/** Paths that take over half the ports' readings for their own unknowns can hide a mistake. */
export const isLean = ({ scene }: Verdict, ports: number): boolean => 2 * scene.waves.length - 1 <= ports / 2;
