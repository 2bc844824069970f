// Judges a small array by still paths across a band. It needs no calibration. With so few ports, a mistake bends any
// fit to itself, so each single mistake is supposed in turn, and the field is sought anew.
import { SPEED_OF_LIGHT_M_PER_S, type Sweep } from '@fringewatch/field';
import { mean } from '../mean.ts';
import { NEPERS_PER_DB } from '../model/samples.ts';
import { indexes } from '../numerics/statistics.ts';
import type { PreparedSetup } from '../prepared.ts';
import { type BandField, type BandReading, modelled } from './band-fit.ts';
import { type BandFit, BandSearch } from './band-search.ts';
import { BAND_MENDS, BAND_RIVAL, LEAST_PORTS, MOST_BAND_UNEXPLAINED, WEAK_DB } from './constants.ts';
import type { Place } from './field.ts';
import { meanDbm, type Recording, withinRange } from './looks.ts';
import type { Mistake } from './mistakes.ts';
import { mended, placesOf, sceneOf } from './places.ts';
import type { Verdict } from './verdict.ts';

/** So many sweeps are averaged. They lower the noise, and the weather turns the paths little meanwhile. */
const SWEEPS = 16;
const MOST_FREQUENCIES = 16;
const SHARED_FIELDS = 6;

/** Nothing if the band shows no reflection, or if neither the stated wiring nor one swap clearly fits best. */
export function judgeByBand(
  setup: PreparedSetup,
  sweeps: readonly Sweep[],
  { levelsDb }: Recording,
  heard: readonly number[],
): Verdict | undefined {
  const strong = heard.filter((port) => levelsDb[port] > -WEAK_DB);
  const all = readingsOf(setup, sweeps);
  const readings = all.filter(({ port }) => strong.includes(port));
  if (!setup.band || new Set(readings.map(({ port }) => port)).size < LEAST_PORTS) return undefined;
  const { frequenciesHz, longestExcessM } = setup.band;
  const stated = placesOf(setup);
  const widthHz = frequenciesHz[frequenciesHz.length - 1] - frequenciesHz[0];
  const search = new BandSearch(stated, (longestExcessM * widthHz) / SPEED_OF_LIGHT_M_PER_S);

  const swaps = strong.flatMap((a, at) =>
    strong.slice(at + 1).map((b): Mistake => ({ kind: 'swapped', ports: [a, b] })),
  );
  const faults = strong.map((port): Mistake => ({ kind: 'faulty', ports: [port] }));
  const explain = (mistake?: Mistake, starts?: BandField[]): BandFit =>
    mistake?.kind === 'faulty'
      ? search.explain(
          readings.filter(({ port }) => port !== mistake.ports[0]),
          stated,
          starts,
        )
      : search.explain(readings, mistake ? mended(stated, mistake) : stated, starts);
  const mistakes = [undefined, ...swaps, ...faults];
  const searched = mistakes.map((mistake) => explain(mistake));
  // A mistake must not win only because its search was the lucky one, so each is also tried with the others' best fields.
  const shared = searched
    .toSorted((a, b) => a.score - b.score)
    .slice(0, SHARED_FIELDS)
    .map(({ field }) => field);
  const [asStated, ...others] = mistakes.map((mistake, at) => explain(mistake, [searched[at].field, ...shared]));
  const ranked = others
    .map((fit, at) => ({ mistake: mistakes[at + 1]!, fit }))
    .sort((a, b) => a.fit.score - b.fit.score);
  const [swap, rival] = ranked.filter(({ mistake }) => mistake.kind === 'swapped');
  // Leaving a port out mends too many wrong fields to name that port, but it does show that all is not well.
  const [fault] = ranked.filter(({ mistake }) => mistake.kind === 'faulty');

  function verdictOf({ field, squares, unexplained }: BandFit, ...found: Mistake[]): Verdict | undefined {
    if (unexplained > MOST_BAND_UNEXPLAINED) return undefined;
    const { reflections } = field;
    const ownOf = (port: number): BandReading[] => all.filter((reading) => reading.port === port);
    const faint = heard.filter((port) => !strong.includes(port));
    return {
      mistakes: [
        ...faint.map((port): Mistake =>
          follows(field, ownOf(port), stated[port])
            ? { kind: 'weak', ports: [port], levelDb: levelsDb[port] }
            : { kind: 'dead', ports: [port], cause: 'noise' },
        ),
        ...found,
      ],
      scene: sceneOf(
        setup,
        reflections.map(({ course }) => course.slice(1)),
        [1, ...reflections.map(({ re, im }) => re * re + im * im)],
      ),
      residualDb: Math.sqrt(squares / readings.length) / NEPERS_PER_DB,
      isChanging: false,
    };
  }
  const gainOf = ({ fit }: { fit: BandFit }): number => asStated.score - fit.score;
  if (Math.max(gainOf(swap), gainOf(fault)) < BAND_RIVAL) return verdictOf(asStated);
  if (gainOf(swap) > Math.max(BAND_MENDS, gainOf(rival) + BAND_RIVAL, gainOf(fault)))
    return verdictOf(swap.fit, swap.mistake);
  return undefined;
}

/** Whether a port's readings vary across the band more as the field does than not at all. */
function follows(field: BandField, readings: readonly BandReading[], place: Place): boolean {
  const values = readings.map((reading) => modelled(field, reading, place));
  const spreadOf = (levels: number[]): number => mean(levels.map((level) => (level - mean(levels)) ** 2));
  return (
    spreadOf(values.map(({ read, size }) => Math.log(read / size))) < spreadOf(values.map(({ read }) => Math.log(read)))
  );
}

/** The means of a few sweeps from the middle of the recording, at frequencies from all through the band. */
function readingsOf(setup: PreparedSetup, sweeps: readonly Sweep[]): BandReading[] {
  const { ports, band, wavelengthM } = setup;
  const all = band?.frequenciesHz ?? [];
  const from = Math.max(0, (sweeps.length - SWEEPS) >> 1);
  const kept = withinRange(setup, sweeps.slice(from, from + SWEEPS));
  const [ownHz, count] = [SPEED_OF_LIGHT_M_PER_S / wavelengthM, Math.min(MOST_FREQUENCIES, all.length)];
  return indexes(count).flatMap((frequency) => {
    const at = Math.round((frequency * (all.length - 1)) / (count - 1));
    const [ratio, detuning] = [all[at] / ownHz, (all[at] - ownHz) / (all[all.length - 1] - all[0])];
    return ports.flatMap((_, port) => {
      const dbm = meanDbm(kept.map((sweep) => sweep[at * ports.length + port]).filter((value) => value !== null));
      return Number.isFinite(dbm) ? { port, frequency, ratio, detuning, level: NEPERS_PER_DB * dbm } : [];
    });
  });
}
