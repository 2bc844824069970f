/** The value that this share of the values lie under. NaN for none. */
export function quantile(values: ArrayLike<number>, share: number): number {
  return Float64Array.from(values).sort()[Math.min(values.length - 1, Math.floor(share * values.length))] ?? NaN;
}

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);

/** The least and the greatest, of a list too long to spread into arguments. */
export function boundsOf(values: ArrayLike<number>): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let at = 0; at < values.length; at++) {
    if (values[at] < low) low = values[at];
    if (values[at] > high) high = values[at];
  }
  return [low, high];
}

export function peakToPeak(values: ArrayLike<number>): number {
  const [low, high] = boundsOf(values);
  return high - low;
}

/** 0, 1, … up to one less than `length`. */
export const indexes = (length: number): number[] => Array.from({ length }, (_, index) => index);
