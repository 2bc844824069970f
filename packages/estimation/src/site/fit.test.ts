import type { Wave } from '@fringewatch/field';
import { expect, it } from 'vitest';
import { DIRECT, keyframesOf, lorry, reachOf, rows, setup, sweepsOf, wall } from '../testing/sites.ts';
import { fitSite } from './fit.ts';
import { looksOf } from './keyframes.ts';
import { Evidence } from './evidence.ts';
import { copyOf } from './hypothesis.ts';
import { type Path, powerOf } from './model.ts';
import { Search, withPath } from './search.ts';

const reachesOf = (paths: Path[]) =>
  paths.slice(1).map(({ offset }) => Math.hypot(offset[0] - paths[0].offset[0], offset[1] - paths[0].offset[1]));
const fitted = (count: number, wavesAt: (at: number) => Wave[]) => {
  const keyframes = keyframesOf(sweepsOf(count, wavesAt, 1, 1));
  return { keyframes, ...fitSite(setup, { keyframes: keyframes.slice(0, 40), nextId: 0 }) };
};

it('finds the paths, their levels and the noise on uncalibrated ports', () => {
  const { paths, residualDb } = fitted(40, (at) => [DIRECT, wall(47 * at), lorry(29 * at)]).model!;
  expect(reachesOf(paths)).toEqual([wall(0), lorry(0)].map((wave) => expect.closeTo(reachOf(wave), 1.7)));
  expect(paths.map((path) => 10 * Math.log10(powerOf(path) / powerOf(paths[0])))).toEqual(
    [0, -7, -10].map((levelDb) => expect.closeTo(levelDb, 0)),
  );
  expect(residualDb).toBeCloseTo(0.32, 1);
});

it('lets no path pay that is not there', () => {
  const { keyframes, model, nextId } = fitted(40, (at) => [DIRECT, wall(47 * at)]);
  const evidence = new Evidence(rows, looksOf(rows, keyframes, model!.pivotDbm), nextId);
  const plain = evidence.score(copyOf(model!));
  const richer = evidence.score(withPath(evidence, plain.hypothesis, [0.4, -0.9]));
  expect(model!.paths).toHaveLength(2);
  expect(evidence.pays(richer, plain, richer.hypothesis.paths[2])).toBe(false);
});

it('names a path that has arrived, and dates it', () => {
  const { keyframes, model, nextId } = fitted(64, (at) => [
    DIRECT,
    wall(47 * at),
    ...(at > 60 ? [lorry(29 * at)] : []),
  ]);
  const alarm = { from: 61, isOverdue: false };
  const fit = fitSite(setup, { keyframes, model, nextId, watchesFrom: 40, alarm });
  expect(fit.arrivals).toEqual([{ id: nextId, from: 61 }]);
  expect(reachesOf(fit.model!.paths)[1]).toBeCloseTo(reachOf(lorry(0)), 1.5);
});

it('takes a path that the weather brings out of the gains for no arrival', () => {
  const { keyframes, model, nextId } = fitted(200, (at) => [DIRECT, wall(Math.max(0, at - 40) ** 2 / 200)]);
  const fit = fitSite(setup, { keyframes, model, nextId, watchesFrom: 40 });
  expect(fit.arrivals).toEqual([]);
  expect(reachesOf(fit.model!.paths)).toEqual([expect.closeTo(reachOf(wall(0)), 1.5)]);
});

it('drops no path that leaves many times the noise behind it, however little it seems to stand out', () => {
  const { keyframes, model, nextId } = fitted(40, (at) => [DIRECT, wall(47 * at), lorry(29 * at)]);
  const evidence = new Evidence(rows, looksOf(rows, keyframes, model!.pivotDbm), nextId);
  evidence.standsOut = () => false;
  const search = new Search(evidence);
  expect(search.pruned(search.score(copyOf(model!)), false).hypothesis.paths).toHaveLength(3);
});
