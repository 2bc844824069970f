import { expect, it } from 'vitest';
import { siteOf } from '../design/test-site.ts';
import { geometryOf } from '../model/geometry.ts';
import { aboveScatter, outlastsScatter } from './scatter.ts';
import type { SiteModel } from './site-model.ts';

const modelOf = (scatter: number, correlation: number) => ({ scatter, correlation }) as SiteModel;
const geometryWith = (ports: number) => geometryOf(siteOf(['sparse', ports]), false);

it('asks a path near the scatter to last longer than one far above it', () => {
  const [geometry, model] = [geometryWith(24), modelOf(0.02, 0.65)];
  const sweepsNeeded = (times: number) =>
    [3, 10, 30, 100, 1000].find((sweeps) =>
      outlastsScatter(geometry, model, times * aboveScatter(geometry, model.scatter), sweeps),
    );
  expect([30, 10, 4, 1.5, 0.9].map(sweepsNeeded)).toEqual([3, 10, 30, 1000, undefined]);
});
