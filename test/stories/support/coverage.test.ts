import type { Estimate } from '@fringewatch/contracts';
import { cosinesOf } from '@fringewatch/field';
import { expect, it } from 'vitest';
import { errorsOf } from './coverage.ts';
import { direct, path } from './frames.ts';

it('measures errors in sigmas, in either mirror image, and leaves ghosts out', () => {
  const truth = [direct(), path(110, 20, -6)];
  const [from, to] = truth.map(cosinesOf);
  const sigma = { du: 0.01, dv: 0.01, azimuthDeg: 2, powerDb: 0.5 };
  const components = [
    { du: 0, dv: 0, powerDbm: -59, azimuthDeg: 40, sigma },
    { du: from.u - to.u + 0.03, dv: from.v - to.v, powerDbm: -64, azimuthDeg: 111, sigma },
    { du: 0.4, dv: 0, powerDbm: -80, azimuthDeg: 200, sigma },
  ];
  const estimate = { components, reference: 0, directions: 'absolute' } as Estimate;
  expect(errorsOf(estimate, truth, 1)).toEqual({
    offsets: [expect.closeTo(3), expect.closeTo(0)],
    azimuths: [0.5],
    levels: [0, 2],
  });
});
