// A site whose steps are made on another thread, as a large one's are.
import { expect, it } from 'vitest';
import type { RunJob } from '../../services/solver/src/site/job-runner.ts';
import type { RunStep } from '../../services/solver/src/site/stage.ts';
import { makeStep } from '../../services/solver/src/site/step-task.ts';
import { direct, framesOf, path } from './support/frames.ts';
import { siteOf } from './support/sites.ts';
import { deferred, jobsOf, live } from './support/stages.ts';

it.each([0, 20])('gives the same results from the same fits, with fitSeconds %i', async (fitSeconds) => {
  const site = { ...siteOf('small'), fitSeconds };
  const paths = (seq: number) => [direct(), path(110, 20, -6), ...(seq < 110 ? [] : [path(290, 50, -9)])];
  const frames = deferred(framesOf(site, 130, paths));
  async function lifeOf(runStep?: RunStep) {
    const [run, needs] = [jobsOf(site), new Array<string>()];
    const counted: RunJob = (job, need) => {
      if ('fit' in job) needs.push(need.is);
      return run(job, need);
    };
    const { results, saved } = await live(site, frames, undefined, counted, runStep);
    return { results, saved, needs };
  }
  const here = await lifeOf();
  expect(here.results.flatMap(({ events }) => events)).toMatchObject([{ event: { type: 'appeared' } }]);
  expect(await lifeOf((task) => Promise.resolve(structuredClone(makeStep(site, structuredClone(task)))))).toEqual(here);
});
