import { expect, it } from 'vitest';
import { rows } from '../testing/sites.ts';
import { planePath, planeScene } from './hypothesis.ts';
import { reAimed } from './re-aiming.ts';

const TRUE_OFFSET = [0.7, -0.4];
const sceneAt = (offset: number[]) =>
  planeScene(rows, [planePath(rows, 0, [0, 0], 1), planePath(rows, 1, offset, 0.1)]);

it('finds the direction that a path and the reference have hidden in their signatures', () => {
  const wrong = [-0.5, 0.9];
  const scene = sceneAt(wrong);
  for (let port = 0; port < rows.ports; port++) {
    const phase = rows.axes.reduce((sum, { radians }, at) => sum + radians[port] * (TRUE_OFFSET[at] - wrong[at]), 0);
    scene.paths[0].signature[2 * port + 1] = -phase / 2;
    scene.paths[1].signature[2 * port + 1] = phase / 2;
  }
  const [reference, path] = reAimed(rows, scene)!.paths;
  expect(rows.space.separation(path.offset, TRUE_OFFSET)).toBeLessThan(0.5);
  expect(Math.max(...reference.signature.map(Math.abs))).toBeLessThan(1e-9);
  expect(Math.max(...path.signature.map(Math.abs))).toBeLessThan(1);
});

it('leaves plane waves where they are', () => {
  expect(reAimed(rows, sceneAt(TRUE_OFFSET))).toBeUndefined();
});
