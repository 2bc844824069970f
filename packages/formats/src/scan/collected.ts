// Gathers a scan's readings as a reader finds them.
import { counted } from '@fringewatch/contracts';
import { isKnown, type Place } from './places.ts';

/** More readings than this would take gigabytes. */
export const MOST_READINGS = 2_000_000;

export interface Point {
  place: Place;
  /** NaN where the input names none. */
  frequencyHz: number;
  powerDbm: number;
  phaseDeg: number;
  /** NaN where the input has none that can be read. */
  time: number;
}

export class Collected {
  readonly points: Point[] = [];
  hasPhase = true;
  /** Whether the readings come in the order in which they were taken. */
  isInOrder = true;
  /** What the input says of its own places' error. */
  readonly errorsM: number[] = [];
  private readonly skipped = new Map<string, { count: number; first: string }>();

  /** `where` names the file and line, and is asked only of a reading that is left out. */
  add(point: Point, where: () => string): void {
    const { place, powerDbm, phaseDeg } = point;
    const lacks = !isKnown(place) ? 'place' : Number.isNaN(powerDbm) ? 'level' : Number.isNaN(phaseDeg) && 'phase';
    if (lacks) this.skip(lacks, where);
    else this.points.push(point);
  }

  skip(lacks: string, where: () => string): void {
    const { count = 0, first = where() } = this.skipped.get(lacks) ?? {};
    this.skipped.set(lacks, { count: count + 1, first });
  }

  remarks(): string[] {
    return [...this.skipped].map(
      ([lacks, { count, first }]) => `Left out ${counted(count, 'reading')} with no ${lacks}, the first at ${first}.`,
    );
  }
}
