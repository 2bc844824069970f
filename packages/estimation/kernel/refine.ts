// Levenberg-Marquardt on a run of sweeps. src/optimise/reference.ts has the same steps in plain form.
import { evaluateSweep } from './field';
import * as schedule from './damping';
import * as problem from './memory';
import { factorise, linearise, takeStep } from './normal-equations';
import { sharedPriorLoss, sweepPriorLoss } from './priors';
import { steer } from './steering';

export let stepsTaken: i32 = 0;

function evaluate(paths: i32, cutoff: f64): f64 {
  steer(paths);
  let loss = sharedPriorLoss();
  for (let sweep = 0; sweep < problem.sweeps; sweep++)
    loss += evaluateSweep(paths, sweep, cutoff) + sweepPriorLoss(sweep);
  return loss;
}

function copyParameters(target: usize, source: usize): void {
  const end = 8 * (problem.sharedSize + problem.ownSize * problem.sweeps);
  for (let at = 0; at < end; at += 8) store<f64>(target + at, load<f64>(source + at));
}

/** Stops when a step promises less than `tolerance` of the loss. The buffers are left as of the returned loss. */
export function refine(paths: i32, cutoff: f64, steps: i32, tolerance: f64, rivalLoss: f64): f64 {
  let loss = evaluate(paths, cutoff);
  let damping = schedule.FIRST_DAMPING;
  let moved = true;
  for (stepsTaken = 0; stepsTaken < steps; stepsTaken++) {
    if (moved) linearise(paths);
    const promised = factorise(damping);
    if (!(promised > tolerance * loss)) break;
    if (stepsTaken > 0 && loss - schedule.MOST_OVER_PROMISE * promised > rivalLoss) break;
    copyParameters(problem.accepted, problem.parameters);
    takeStep();
    const trial = evaluate(paths, cutoff);
    moved = trial < loss;
    damping = schedule.nextDamping(damping, (loss - trial) / promised);
    if (moved) loss = trial;
    else copyParameters(problem.parameters, problem.accepted);
  }
  if (!moved) evaluate(paths, cutoff);
  return loss;
}
