import type { Angles } from '@fringewatch/contracts';
import { compassDeg, RADIANS_PER_DEGREE, signedDeg } from '@fringewatch/field';
import type { PathPlace } from './summary-types.ts';

/** Bearings within these of a place's mean belong to it. Elevations are the less sure, near the horizon. */
const SAME_PLACE_DEG = { azimuth: 8, elevation: 15, onMast: 1 };
const MOST_PLACES = 72;
/** A place that a path held for less of its time is not listed. */
const LEAST_SHARE = 0.05;

/** Where a path has been. Each place has a mean of its own, since the mean of two places is neither. */
export class PathPlaces {
  private readonly places: (Angles & { count: number })[] = [];
  private count = 0;

  add({ azimuthDeg, elevationDeg }: Angles): void {
    if (azimuthDeg === null && elevationDeg === null) return;
    this.count++;
    const turnFrom = (place: Angles): number => signedDeg((azimuthDeg ?? 0) - (place.azimuthDeg ?? 0));
    const riseFrom = (place: Angles): number => (elevationDeg ?? 0) - (place.elevationDeg ?? 0);
    // A mast has only elevations, and measures them finely.
    const mostRise = azimuthDeg === null ? SAME_PLACE_DEG.onMast : SAME_PLACE_DEG.elevation;
    const place = this.places.find(
      (other) =>
        (other.azimuthDeg === null) === (azimuthDeg === null) &&
        (other.elevationDeg === null) === (elevationDeg === null) &&
        Math.abs(turnFrom(other)) * Math.cos(RADIANS_PER_DEGREE * (elevationDeg ?? 0)) <= SAME_PLACE_DEG.azimuth &&
        Math.abs(riseFrom(other)) <= mostRise,
    );
    if (!place)
      return void (this.places.length < MOST_PLACES && this.places.push({ azimuthDeg, elevationDeg, count: 1 }));
    place.count++;
    if (place.azimuthDeg !== null) place.azimuthDeg = compassDeg(place.azimuthDeg + turnFrom(place) / place.count);
    if (place.elevationDeg !== null) place.elevationDeg += riseFrom(place) / place.count;
  }

  /** The longest held first. */
  summary(): PathPlace[] {
    return this.places
      .toSorted((a, b) => b.count - a.count)
      .map(({ count, ...angles }) => ({ ...angles, share: count / this.count }))
      .filter(({ share }, rank) => rank === 0 || share >= LEAST_SHARE);
  }
}
