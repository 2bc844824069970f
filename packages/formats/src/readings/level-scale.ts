// Whether a file's numbers can be the dBm that they would be read as.

/** Far below the thermal noise in one hertz. */
const LOWEST_DBM = -200;
/** Ten watts, which no receiver's input takes. */
const HIGHEST_DBM = 40;
const WIDEST_DBM = 300;
/** A logger's marks for "no value", such as −999, are at most this many different numbers. */
const MOST_MARKS = 2;

const KEY = "Say which in the site file's recording.unit";

/**
 * Why these values may be on another scale, with the way to settle it. `unit` is what the file itself says: nothing,
 * or dBm. Undefined when they are plausible as dBm.
 */
export function doubtOfScale(values: readonly number[], unit: '' | 'dBm'): string | undefined {
  const numbers = values.filter((value) => Math.abs(value) < 1e9);
  const negatives = new Set(numbers.filter((value) => value < 0));
  const positives = numbers.filter((value) => value > 0);
  const areMost = (some: number[]): boolean => 2 * some.length > numbers.length;

  const tooLow = numbers.filter((value) => value < LOWEST_DBM);
  if (areMost(tooLow) && new Set(tooLow).size > MOST_MARKS) {
    return `such as ${tooLow[0]} can hardly be dBm, and may be tenths or hundredths of one. ${KEY}: 0.1dBm or 0.01dBm`;
  }
  const hasOnlyAMark = negatives.size === 1 && Number.isInteger([...negatives][0]) && areMost(positives);
  if (positives.length === 0 || (negatives.size > 0 && !(hasOnlyAMark && new Set(positives).size > MOST_MARKS)))
    return undefined;
  const largest = positives.reduce((most, value) => Math.max(most, value));
  if (unit === 'dBm' && !areMost(positives.filter((value) => value > HIGHEST_DBM))) return undefined;
  if (unit === 'dBm') {
    return `such as ${largest} can hardly be dBm, and may lack their sign. ${KEY}: -dBm, -0.1dBm, or dBm if they are right`;
  }
  const meanings =
    largest > WIDEST_DBM ? 'tenths of a dBm without their sign' : 'levels in dB, with or without their sign';
  return (
    `such as ${largest} name no unit, and may be linear amplitudes, linear powers or ${meanings}. ` +
    `${KEY}: linearAmplitude, mW, dBm, -dBm or -0.1dBm. For a detector's volts or counts, give detector.curve`
  );
}
