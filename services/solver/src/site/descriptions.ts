// A path's place as events speak of it.
import type { Angles } from '@fringewatch/contracts';
import type { Placed } from './placing.ts';
import type { Description, Track } from './state.ts';

/** One description for each wave. While the anchor's path is away, the waves' `tracks` give their offsets from it. */
export function descriptionsOf(
  { directions, components, alternatives }: Placed,
  tracks?: readonly Track[],
): Description[] {
  return components.map(({ du, dv, azimuthDeg, elevationDeg, reflector }, wave) => {
    const bearings = distinct([components, ...alternatives].map((list) => list[wave]));
    const isFixed = directions !== 'relative' && bearings.length === 1;
    const offset = tracks
      ? { du: tracks[wave].now.offset[0], dv: dv === null ? null : tracks[wave].now.offset[1] }
      : { du, dv };
    return {
      state: {
        ...offset,
        ...(isFixed
          ? { azimuthDeg, elevationDeg, ...(reflector && { reflector }) }
          : { azimuthDeg: null, elevationDeg: null }),
      },
      candidates: bearings.length === 2 ? bearings : [],
    };
  });
}

function distinct(bearings: readonly Angles[]): Angles[] {
  const keyOf = ({ azimuthDeg, elevationDeg }: Angles): string =>
    `${azimuthDeg?.toFixed(3)} ${elevationDeg?.toFixed(3)}`;
  return [
    ...new Map(
      bearings.map(({ azimuthDeg, elevationDeg }) => [
        keyOf({ azimuthDeg, elevationDeg }),
        { azimuthDeg, elevationDeg },
      ]),
    ).values(),
  ];
}
