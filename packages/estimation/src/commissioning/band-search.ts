// Finds the still reflections that a band shows, for any guess at where the ports stand.
import { dot } from '../dot.ts';
import { indexes } from '../numerics/statistics.ts';
import { type BandField, type BandReading, fitBand, modelled, type Reflection, squaresOf } from './band-fit.ts';
import { ANTENNAS_SHARE, BAND_PATH_GAIN, MOST_BAND_REFLECTIONS } from './constants.ts';
import type { Place } from './field.ts';
import { OffsetGrid } from './offsets.ts';

/** A new reflection is looked for at the strongest few excess paths, the best few of those get a fit, and fewer are kept. */
const TRIED = { delays: 16, fitted: 4, kept: 2, steps: 8 };
const DELAY_STEPS_PER_CYCLE = 4;
/** In cycles across the band. Two waves of nearly one length can imitate any pattern over the ports, and so any mistake. */
const LEAST_DELAY_APART = 0.5;

export interface BandFit {
  field: BandField;
  squares: number;
  /** The logarithm of the misfit per degree of freedom, with a charge for each reflection. */
  score: number;
  /** The share of the ripple across the band that the field leaves. */
  unexplained: number;
}

type Phasor = { re: number; im: number };

export class BandSearch {
  private readonly delays: number[];
  private readonly offsets: readonly number[][];
  /** Per place and offset: the wave's phasor. */
  private readonly waves = new Map<Place, Phasor[]>();

  constructor(stated: readonly Place[], longestCycles: number) {
    this.offsets = new OffsetGrid({ ports: indexes(stated.length), places: stated }).offsets;
    this.delays = indexes(Math.ceil(DELAY_STEPS_PER_CYCLE * longestCycles) + 2).map((at) => at / DELAY_STEPS_PER_CYCLE);
  }

  /** Given `starts`, it only fits those fields, and searches for no other. */
  explain(readings: readonly BandReading[], places: readonly Place[], starts?: readonly BandField[]): BandFit {
    const [ports, frequencies] = (['port', 'frequency'] as const).map((key) => readings.map((reading) => reading[key]));
    const start: BandField = {
      reflections: [],
      gains: places.map((_, port) => readings.find((reading) => reading.port === port)?.level ?? 0),
      spectrum: indexes(Math.max(...frequencies) + 1).map(() => 0),
    };
    const flat = fitBand(start, readings, places, 2 * TRIED.steps);
    const ripple = squaresOf(flat, readings, places) + 1e-12;
    const freedom = readings.length - new Set(ports).size - new Set(frequencies).size + 1;
    const scored = (field: BandField): BandFit => {
      const [squares, count] = [squaresOf(field, readings, places), field.reflections.length];
      const left = freedom - count * (3 + places[0].length);
      const score =
        left > freedom / 2
          ? Math.log((squares * freedom) / left / ripple + ANTENNAS_SHARE) + BAND_PATH_GAIN * count
          : Infinity;
      return { field, squares, score, unexplained: squares / ripple };
    };

    if (starts) return lowest(starts.map((field) => scored(fitBand(field, readings, places, TRIED.steps))));

    const grown = ({ field }: BandFit): BandFit[] =>
      this.candidates(field, readings, places)
        .map((added) =>
          fitBand({ ...field, reflections: [...field.reflections, added] }, readings, places, TRIED.steps),
        )
        .filter(({ reflections }) =>
          reflections.every(({ course }, at) => isApart(course[0], reflections.slice(0, at))),
        )
        .map(scored);

    // Few frequencies leave side lobes as high as a true peak, so several fields are kept at each count of reflections.
    let kept = [scored(flat)];
    let [best] = kept;
    for (let count = 1; count <= MOST_BAND_REFLECTIONS; count++) {
      if (best.score < Math.log(ANTENNAS_SHARE) + BAND_PATH_GAIN * count) break;
      kept = kept
        .flatMap(grown)
        .sort((a, b) => a.squares - b.squares)
        .filter((fit, at, all) => at === 0 || fit.squares > 1.01 * all[at - 1].squares)
        .slice(0, TRIED.kept);
      best = lowest([best, ...kept]);
    }
    return best;
  }

  /** The reflections that best match what a field leaves. */
  private candidates(field: BandField, readings: readonly BandReading[], places: readonly Place[]): Reflection[] {
    const left = readings.map((reading) => modelled(field, reading, places[reading.port]));
    const matches = this.delays.map((delay) => {
      const byPort = places.map(() => ({ re: 0, im: 0 }));
      readings.forEach(({ port, detuning }, row) => {
        const { read, size, cos, sin } = left[row];
        const phase = 2 * Math.PI * delay * detuning;
        byPort[port].re += (read - size) * (cos * Math.cos(phase) - sin * Math.sin(phase));
        byPort[port].im += (read - size) * (cos * Math.sin(phase) + sin * Math.cos(phase));
      });
      return { delay, byPort, power: byPort.reduce((sum, { re, im }) => sum + re * re + im * im, 0) };
    });
    const waves = places.map((place) => this.wavesAt(place));
    return matches
      .filter(({ power }, at) => !(matches[at - 1]?.power > power || matches[at + 1]?.power > power))
      .filter(({ delay }) => isApart(delay, field.reflections))
      .sort((a, b) => b.power - a.power)
      .slice(0, TRIED.delays)
      .map(({ delay, byPort }) => {
        let best: Reflection = { re: 0, im: 0, course: [delay, ...places[0].map(() => 0)] };
        this.offsets.forEach((offset, at) => {
          let re = 0;
          let im = 0;
          for (let port = 0; port < byPort.length; port++) {
            re += byPort[port].re * waves[port][at].re + byPort[port].im * waves[port][at].im;
            im += byPort[port].im * waves[port][at].re - byPort[port].re * waves[port][at].im;
          }
          if (re * re + im * im > best.re ** 2 + best.im ** 2) best = { re, im, course: [delay, ...offset] };
        });
        // Only the part of a weak wave that is in phase with the field shows in a reading, which is half its power.
        return { ...best, re: (2 * best.re) / readings.length, im: (2 * best.im) / readings.length };
      })
      .sort((a, b) => Math.hypot(b.re, b.im) - Math.hypot(a.re, a.im))
      .slice(0, TRIED.fitted);
  }

  private wavesAt(place: Place): Phasor[] {
    const phasorOf = (phase: number): Phasor => ({ re: Math.cos(phase), im: Math.sin(phase) });
    const waves = this.waves.get(place) ?? this.offsets.map((offset) => phasorOf(2 * Math.PI * dot(offset, place)));
    this.waves.set(place, waves);
    return waves;
  }
}

const lowest = (fits: BandFit[]): BandFit => fits.reduce((best, fit) => (fit.score < best.score ? fit : best));

const isApart = (delay: number, others: readonly Reflection[]): boolean =>
  [0, ...others.map(({ course }) => course[0])].every((other) => Math.abs(delay - other) >= LEAST_DELAY_APART);
