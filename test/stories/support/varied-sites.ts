// Sites of every kind that the site model is meant for. Nothing changes at any of them, so every event is a false alarm.
import { cosinesOf, type Random, seededRandom, type SimulatedFading, type SimulatedPath } from '@fringewatch/field';
import { FIELD_SITES, type FieldSite, pathOf, type Recording, recordingOf } from './field.ts';
import { DIRECT, siteOf } from './sites.ts';

const TURNING: SimulatedFading = { fading: 'wandering' };
/** A phase turns by a radian in about four minutes. */
const WEATHER: SimulatedFading = { fading: 'wandering', dopplerSpreadHz: 0.0007 };
const STILL: SimulatedFading = {};

const CLEAN = { readingNoiseDb: 0.2, snrDb: 35 };
const USUAL = { gainErrorDb: 0.5, readingNoiseDb: 0.3, snrDb: 35 };
const CHEAP = { gainErrorDb: 1, slopeError: 0.03, positionErrorM: 0.01, readingNoiseDb: 0.5, snrDb: 30 };
/** In direction cosines, which is two beamwidths of the smallest array. */
const LEAST_APART = 0.35;

/** The direct path and one to three reflections, 4 to 12 dB down, from anywhere that the array can resolve. */
const scenes =
  (fading: SimulatedFading, mostReflections = 3) =>
  (random: Random): SimulatedPath[] => {
    const paths = [pathOf(DIRECT.azimuthDeg, DIRECT.elevationDeg, 0, fading)];
    for (const count = 2 + Math.floor(random.between(0, mostReflections)); paths.length < count;) {
      const path = pathOf(random.between(0, 360), random.between(5, 60), random.between(-12, -4), fading);
      const { u, v } = cosinesOf(path);
      if (paths.map(cosinesOf).every((other) => Math.hypot(other.u - u, other.v - v) > LEAST_APART)) paths.push(path);
    }
    return paths;
  };

const [star, small, dozen] = [siteOf('star'), siteOf('small'), siteOf('dozen')];

export const VARIED_SITES: Record<string, FieldSite> = {
  clean: { site: small, conditions: CLEAN, paths: scenes(TURNING) },
  star: { site: star, conditions: USUAL, paths: scenes(TURNING) },
  coupled: FIELD_SITES['coupled star'],
  patterns: { site: small, conditions: { ...USUAL, patternErrorDb: 1 }, paths: scenes(TURNING) },
  scatter: FIELD_SITES['diffuse scatter'],
  skywave: FIELD_SITES['three Rayleigh modes'],
  still: { site: small, conditions: USUAL, paths: scenes(STILL, 2) },
  weather: { site: small, conditions: USUAL, paths: scenes(WEATHER) },
  'weather-patterns': { site: small, conditions: { ...CHEAP, patternErrorDb: 1 }, paths: scenes(WEATHER, 2) },
  '12-ports': FIELD_SITES['twelve uncalibrated detectors'],
  '12-ports-weather': { site: dozen, conditions: CHEAP, paths: scenes(WEATHER, 2) },
};

/** The seed draws the scene, the array's errors and the noise. */
export function quietRecordingOf({ site, conditions, paths }: FieldSite, seed: number, sweeps: number): Recording {
  const scene = paths(seededRandom(seed));
  return recordingOf(site, () => scene, { ...conditions, seed }, sweeps);
}
