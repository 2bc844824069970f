// A wide or swaying reflector, such as a row of trees, takes several fading waves side by side to describe. The model
// keeps them all, and they are reported as one path with a width.
import { WIDE_REFLECTOR } from './constants.ts';
import { isPresent, type LearntPath, powerOf } from './model.ts';
import type { Rows } from './rows.ts';

function fades({ stages }: LearntPath): boolean {
  const { variance, power } = stages.at(-1)!.process!;
  return variance > WIDE_REFLECTOR.variance * power;
}

export function withWideReflectors({ space, setup: { anchor } }: Rows, paths: LearntPath[]): LearntPath[] {
  // Sky-wave modes fade too, and may lie as close, but each is a path of its own.
  if (anchor?.kind === 'hops' || anchor?.kind === 'lowest') return paths;
  const left = paths.filter(isPresent).slice(1);
  while (left.length > 0) {
    const parts = left.splice(0, 1);
    for (const part of parts) {
      const near = left.filter(
        (other) =>
          (fades(part) || fades(other)) && space.separation(part.offset, other.offset) < WIDE_REFLECTOR.radians,
      );
      for (const other of near) parts.push(...left.splice(left.indexOf(other), 1));
    }
    if (parts.length === 1) continue;
    const [first, ...others] = parts;
    const power = parts.reduce((sum, part) => sum + powerOf(part), 0);
    const meanOf = (value: (part: LearntPath) => number): number =>
      parts.reduce((sum, part) => sum + powerOf(part) * value(part), 0) / power;
    const offset = first.offset.map((_, axis) => meanOf((part) => part.offset[axis]));
    const width = Math.sqrt(meanOf((part) => (part.offset[0] - offset[0]) ** 2 + (part.offset[1] - offset[1]) ** 2));
    Object.assign(first, {
      wide: { offset, width, power },
      isContested: parts.every(({ isContested }) => isContested),
      isSideOpen: false,
    });
    for (const other of others) other.partOf = first.id;
  }
  return paths;
}
