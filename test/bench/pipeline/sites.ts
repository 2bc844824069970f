import { starSweeps, sweepMessage } from '../../support/star.ts';
import { type Figure, megabytes, quantile, rounded } from './figures.ts';
import { delaysAtPace } from './pace.ts';
import { type BackEnd, type Choices, Rig } from './rig.ts';

const SITES = Array.from({ length: 100 }, (_, index) => `site${index}`);
/** Every site has a model after so long. */
const LEARNING_SECONDS = 90;

function measured(backEnd: BackEnd, seconds: number, build?: string) {
  const messages = starSweeps(seconds).map(sweepMessage);
  const count = SITES.length * seconds;
  return Rig.use(backEnd, async (rig) => {
    rig.build = build;
    const product = await rig.run(SITES.map((id) => rig.site(id)));
    const spentSeconds = await rig.processorSeconds();
    const delaysMs = await delaysAtPace(rig, count, 1000 / SITES.length, (index) => {
      const [site, seq] = [SITES[index % SITES.length], Math.floor(index / SITES.length)];
      rig.publish(site, messages[seq]);
      return { site, seq };
    });
    const cores = ((await rig.processorSeconds()) - spentSeconds) / seconds;
    await rig.hasStored(count);
    const memoryMb = megabytes(await product.metric('process_resident_memory_bytes'));
    const learntMs = delaysMs.slice(LEARNING_SECONDS * SITES.length);
    return {
      fromStartMs: quantile(delaysMs, 0.99),
      learntMs: quantile(learntMs, 0.99),
      medianMs: quantile(learntMs, 0.5),
      cores,
      memoryMb,
    };
  });
}

/** Each site sends a sweep a second, and all start together. */
export async function* sites(scale: number, { against, backEnds }: Choices): AsyncGenerator<Figure> {
  const seconds = LEARNING_SECONDS + Math.ceil(120 * scale);
  for (const backEnd of backEnds) {
    const other = against === undefined ? undefined : await measured(backEnd, seconds, against);
    const own = await measured(backEnd, seconds);
    const beside = (key: keyof typeof own) => (other ? `; the other version: ${rounded(other[key])}` : '');
    yield {
      name: `100 sites in one process at a sweep a second each, 99th percentile of the delay, ${backEnd}`,
      ...{ value: own.fromStartMs, unit: 'ms', most: 1000 },
      remark: `${seconds} s from their start; ${rounded(own.cores)} cores, ${rounded(own.memoryMb)} MB${beside('fromStartMs')}`,
    };
    yield {
      name: `The same after their first ${LEARNING_SECONDS} s`,
      ...{ value: own.learntMs, unit: 'ms', most: 100 },
      remark: `median ${rounded(own.medianMs)} ms${beside('learntMs')}`,
    };
  }
}
