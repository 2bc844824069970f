import { expect, it } from 'vitest';
import { addKeyframe, type Keyframe } from './keyframes.ts';
import { leftOutOf } from './suspects.ts';

const PORTS = Array.from({ length: 8 }, (_, at) => ({ id: `p${at}` }));
const sweepOf = (firstDbm: number | null) => ({ powersDbm: PORTS.map((_, at) => (at === 0 ? firstDbm : -60 - at)) });

it.each<[string, (number | null)[], number[]]>([
  ['has dropped there at once is left out', [-61, -60, -62], [0]],
  ['has been left out since it dropped stays out', [-61, null, null], [0]],
  ['has sunk by degrees is in a null', [-80, -86, -91], []],
  ['has lost a packet on its way into a null is still in it', [-86, -91, null], []],
  ['has heard a burst on its way into a null is still in it', [-86, -91, -58], []],
])('a port far below the others that %s', (_, earlierDbm, leftOut) => {
  const keyframes: Keyframe[] = [];
  earlierDbm.forEach((powerDbm, at) => addKeyframe(keyframes, sweepOf(powerDbm), { at, timeMs: 1000 * at }));
  expect(leftOutOf({}, PORTS, sweepOf(-95), keyframes)).toEqual(leftOut);
});
