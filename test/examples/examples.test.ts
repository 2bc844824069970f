import { describe, expect, it } from 'vitest';
import { truePorts } from '../../packages/field/src/index.ts';
import { loadSite } from '../../packages/formats/src/index.ts';
import { type Replayed, replayFile } from '../../services/cli/src/library.ts';
import { startProduct } from '../support/product.ts';
import { type Example, EXAMPLES, fadingRecordingOf, HF_IMPERFECTIONS, PATHS, recordingOf } from './scenes.ts';
import { STAR_AT_FIRST, TRUE_ESTIMATES } from './truth.ts';

const FRAMES: Record<Example, number> = {
  star: 45,
  'hf-switch': 8,
  'microwave-link': 4,
  'height-gain': 3,
  chamber: 2,
  tower: 24,
  'wideband-link': 3,
};

// `npx vitest run test/examples -u` writes the recordings anew.
describe.each(EXAMPLES)('%s', (example) => {
  const [site, readings] = ['site.yaml', 'readings.csv'].map((file) => `examples/${example}/${file}`);

  it('has a recording of the stated paths', async () => {
    const simulated = example === 'chamber' ? 'examples/chamber/scan.log' : readings;
    await expect(recordingOf(example, await loadSite(site))).toMatchFileSnapshot(`../../${simulated}`);
  });

  it('is solved to those paths in every frame', async () => {
    const { stdout } = await startProduct(['solve', site, readings, '--format', 'json']).exited;
    const estimates = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const truthAt = (frame: number) => (example === 'star' && frame < 30 ? STAR_AT_FIRST : TRUE_ESTIMATES[example]);
    expect(estimates).toEqual(Array.from({ length: FRAMES[example] }, (_, frame) => truthAt(frame)));
  });
});

describe('hf-switch under fading', () => {
  const [path, readings] = ['site.yaml', 'fading.csv'].map((file) => `examples/hf-switch/${file}`);

  it('has a recording of the stated paths', async () => {
    await expect(fadingRecordingOf(await loadSite(path))).toMatchFileSnapshot(`../../${readings}`);
  });

  it('is learnt, with its modes and gains, and raises no event', async () => {
    const site = await loadSite(path);
    const frames: Replayed[] = [];
    for await (const frame of replayFile(site, readings)) frames.push(frame);
    expect(frames.flatMap(({ events }) => events)).toEqual([]);
    for (const { estimate } of frames.slice(-16)) {
      expect(estimate).toMatchObject({ status: 'ok', learnt: true });
      const modes = estimate.components.toSorted((a, b) => a.elevationDeg! - b.elevationDeg!);
      expect(modes).toHaveLength(PATHS['hf-switch'].length);
      modes.forEach(({ elevationDeg, sigma }, mode) => {
        const errorDeg = Math.abs(elevationDeg! - PATHS['hf-switch'][mode].elevationDeg);
        expect(errorDeg).toBeLessThan(Math.min(1, 3 * sigma.elevationDeg!));
      });
    }
    const { ports } = frames.findLast(({ array }) => array)!.array!;
    const missesDb = truePorts(site.ports, HF_IMPERFECTIONS, 1).map(({ gainDb }, port) => ports[port].gainDb! - gainDb);
    const meanDb = missesDb.reduce((sum, missDb) => sum + missDb) / ports.length;
    const rms = (values: number[]) => Math.hypot(...values) / Math.sqrt(values.length);
    const errorDb = rms(missesDb.map((missDb) => missDb - meanDb));
    // A learnt gain includes what the neighbours leak into the reference path, which is most of this error.
    expect(errorDb).toBeLessThan(HF_IMPERFECTIONS.gainErrorDb);
    expect(errorDb).toBeLessThan(2 * rms(ports.map(({ sigma }) => sigma.gainDb!)));
  });
});
