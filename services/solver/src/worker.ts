// What a worker thread of the pool runs.

import type { Frame, Site, SolvedFrame } from '@fringewatch/contracts';
import { workerData } from 'piscina';
import {
  liveBudgetOf,
  type PreparedSite,
  prepareSite,
  solveBatch,
  type SolvedBatch,
  solveFrame,
  type SolveOptions,
} from './solve-frame.ts';

export interface Task<Frames> {
  site: string;
  frames: Frames;
  options?: SolveOptions;
}

export interface SolvedText {
  json: string;
  seconds: number;
  status: string;
}

const prepared = new Map<string, PreparedSite>();

function siteOf(id: string): PreparedSite {
  if (!prepared.has(id)) prepared.set(id, prepareSite((workerData as Site[]).find((site) => site.id === id)!));
  return prepared.get(id)!;
}

export const frames = (task: Task<(Frame | SolvedFrame)[]>): SolvedBatch =>
  solveBatch(siteOf(task.site), task.frames, task.options ?? {});

/** From the log's text to the log's text, which spares the main thread both the parsing and the copying. */
export function texts(task: Task<string[]>): SolvedText[] {
  const site = siteOf(task.site);
  return task.frames.map((text) => {
    const startMs = performance.now();
    const frame = JSON.parse(text) as Frame;
    const solved = solveFrame(site, frame, { budget: liveBudgetOf(frame.seq) });
    const seconds = (performance.now() - startMs) / 1000;
    return { json: JSON.stringify(solved), seconds, status: solved.estimate.status };
  });
}
