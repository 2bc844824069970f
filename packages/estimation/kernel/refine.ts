// Levenberg-Marquardt on a run of sweeps. src/optimise/reference.ts has the same steps in plain form.
import { sharedUnknowns } from './columns';
import { evaluateSweep } from './field';
import * as schedule from './damping';
import * as problem from './memory';
import { factorise, linearise, takeStep } from './normal-equations';
import { sharedPriorLoss, sweepPriorLoss } from './priors';
import { ratioLoss } from './ratios';
import { steer } from './steering';

export let stepsTaken: i32 = 0;

function evaluate(paths: i32, from: i32, to: i32, cutoff: f64, steers: bool): f64 {
  if (steers) steer(paths);
  let loss = sharedPriorLoss();
  for (let sweep = from; sweep < to; sweep++)
    loss += evaluateSweep(paths, sweep, cutoff) + sweepPriorLoss(sweep) + ratioLoss(paths, sweep);
  return loss;
}

function copyParameters(target: usize, source: usize, from: i32, to: i32): void {
  const start = sharedUnknowns() > 0 ? 0 : 8 * (problem.sharedSize + problem.ownSize * from);
  const end = 8 * (problem.sharedSize + problem.ownSize * to);
  for (let at = start; at < end; at += 8) store<f64>(target + at, load<f64>(source + at));
}

/**
 * Stops when a step promises less than `tolerance` of the loss. The buffers are left as of the returned loss.
 * Unless it `steers`, the steering vectors stay as they are.
 */
export function refine(
  paths: i32,
  from: i32,
  to: i32,
  cutoff: f64,
  steps: i32,
  tolerance: f64,
  rivalLoss: f64,
  steers: bool,
): f64 {
  let loss = evaluate(paths, from, to, cutoff, steers);
  let damping = schedule.FIRST_DAMPING;
  let moved = true;
  for (stepsTaken = 0; stepsTaken < steps; stepsTaken++) {
    if (moved) linearise(paths, from, to);
    const promised = factorise(from, to, damping);
    if (!(promised > tolerance * loss)) break;
    if (stepsTaken > 0 && loss - schedule.MOST_OVER_PROMISE * promised > rivalLoss) break;
    copyParameters(problem.accepted, problem.parameters, from, to);
    takeStep(from, to);
    const trial = evaluate(paths, from, to, cutoff, steers);
    moved = trial < loss;
    damping = schedule.nextDamping(damping, (loss - trial) / promised);
    if (moved) loss = trial;
    else copyParameters(problem.parameters, problem.accepted, from, to);
  }
  if (!moved) evaluate(paths, from, to, cutoff, steers);
  return loss;
}
