import { describe, expect, it } from 'vitest';
import { fadingWave, type SimulatedFading } from './fading.ts';
import { truePorts } from './imperfections.ts';
import { seededRandom } from './random.ts';
import { type Conditions, simulateSweep } from './simulator.ts';

const WAVE = { azimuthDeg: 90, elevationDeg: 0, powerDbm: 0, phaseDeg: 0 };
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
const rms = (values: number[]) => Math.sqrt(mean(values.map((value) => value ** 2)));
const lineOf = (count: number, spacingM = 0.25) => ({
  wavelengthM: 1,
  ports: Array.from({ length: count }, (_, port) => ({ id: `p${port}`, x: spacingM * port, y: 0, z: 0 })),
});
const read = (line: ReturnType<typeof lineOf>, conditions: Conditions, seconds = 0, paths = [WAVE]) =>
  simulateSweep(line, paths, conditions, seededRandom(1), { seconds });

describe('fading', () => {
  const STEP_SECONDS = 0.05;
  function measured(fading: SimulatedFading) {
    const waveAt = fadingWave({ ...WAVE, ...fading, dopplerSpreadHz: 0.2 }, 1);
    const fieldAt = (seconds: number) => {
      const { powerDbm, phaseDeg } = waveAt(seconds);
      return [Math.cos, Math.sin].map((part) => 10 ** (powerDbm / 20) * part((phaseDeg * Math.PI) / 180));
    };
    const pairs = Array.from({ length: 5000 }, (_, at) => [fieldAt(7 * at), fieldAt(7 * at + STEP_SECONDS)]);
    const powers = pairs.map(([[re, im]]) => re ** 2 + im ** 2);
    const steps = pairs.map(([a, b]) => Math.hypot(a[0] - b[0], a[1] - b[1]));
    return {
      power: mean(powers),
      variance: rms(powers) ** 2 - mean(powers) ** 2,
      deepShare: mean(powers.map((power) => Number(power < 0.1))),
      widthHz: rms(steps) / (2 * Math.PI * STEP_SECONDS),
    };
  }
  const near = (value: number, share = 0.1) =>
    expect.toSatisfy((found) => Math.abs(found - value) <= share * value + 1e-9, `about ${value}`);

  it("has Rayleigh's moments, and its share of fades over 10 dB", () => {
    expect(measured({ fading: 'rayleigh' })).toEqual({
      ...{ power: near(1), variance: near(1, 0.15), widthHz: near(0.2) },
      deepShare: near(1 - Math.exp(-0.1), 0.15),
    });
  });

  it("has Rice's moments", () => {
    const rice = 10;
    expect(measured({ fading: 'rician', riceFactorDb: 10 })).toMatchObject({
      power: near(1),
      variance: near((2 * rice + 1) / (rice + 1) ** 2),
      widthHz: near(0.2 / Math.sqrt(rice + 1)),
    });
  });

  it('wanders in phase alone', () => {
    expect(measured({ fading: 'wandering' })).toEqual({
      power: near(1),
      variance: near(0),
      deepShare: 0,
      widthHz: near(0.2),
    });
  });

  it('turns a phase by a radian in N seconds at a spread of 0.16/N, as slow weather does', () => {
    const waveAt = fadingWave({ ...WAVE, fading: 'wandering', dopplerSpreadHz: 0.16 / 600 }, 1);
    const turnsDeg = Array.from(
      { length: 2000 },
      (_, at) => waveAt(600 * at + 600).phaseDeg - waveAt(600 * at).phaseDeg,
    );
    expect(rms(turnsDeg)).toEqual(near(180 / Math.PI));
  });
});

describe('imperfections', () => {
  const line = lineOf(400);

  it('give each port a lasting gain and slope', () => {
    const errors = { gainErrorDb: 1.5, slopeError: 0.03 };
    const ports = truePorts(line.ports, errors, 1);
    expect(rms(ports.map(({ gainDb }) => gainDb))).toBeCloseTo(1.5, 0);
    expect(rms(ports.map(({ slope }) => slope - 1))).toBeCloseTo(0.03, 2);
    const weaker = [
      { ...WAVE, untilSeconds: 1 },
      { ...WAVE, powerDbm: -20, fromSeconds: 1 },
    ];
    for (const [seconds, trueDbm] of [
      [0, 0],
      [9, -20],
    ])
      expect(read(line, errors, seconds, weaker).powersDbm).toEqual(
        ports.map(({ gainDb, slope }) => expect.closeTo(gainDb + slope * trueDbm, 9)),
      );
    expect(read(line, { ...errors, seed: 2 })).not.toEqual(read(line, errors));
  });

  it('move the ports, which turns their phases', () => {
    const { phasesDeg } = read(lineOf(400, 1), { positionErrorM: 0.01, phaseNoiseDeg: 0 });
    expect(rms(phasesDeg as number[])).toBeCloseTo(3.6, 0);
  });

  it('give each antenna a lasting pattern, in level and phase, that is smooth in direction', () => {
    // The ports lie along x, so waves from the north or the south reach them all in phase.
    const from = (azimuthDeg: number, elevationDeg: number, seconds = 0) =>
      read(line, { patternErrorDb: 1, phaseNoiseDeg: 0 }, seconds, [{ ...WAVE, azimuthDeg, elevationDeg }]);
    const north = from(0, 10);
    const apartDb = ({ powersDbm }: typeof north) => rms(powersDbm.map((dbm, port) => dbm! - north.powersDbm[port]!));
    expect(rms(north.powersDbm as number[])).toBeCloseTo(1, 1);
    expect(rms(north.phasesDeg as number[]) / 6.6).toBeCloseTo(1, 1);
    expect(from(0, 10, 1000)).toEqual(north);
    expect(apartDb(from(0, 11))).toBeLessThan(0.05);
    expect(apartDb(from(180, 10))).toBeGreaterThan(1.2);
  });

  it('give each port a frequency response that is smooth across a band, and none without one', () => {
    const frequenciesHz = Array.from({ length: 41 }, (_, step) => 280e6 + 1e6 * step);
    const banded = { ...line, band: { frequenciesHz, longestExcessM: 10 } };
    const powersDbm = read(banded, { responseErrorDb: 2 }).powersDbm as number[];
    const apartDb = (steps: number) =>
      rms(line.ports.map((_, port) => powersDbm[400 * steps + port] - powersDbm[port]));
    expect(rms(powersDbm) / 2).toBeCloseTo(1, 1);
    expect(apartDb(1)).toBeLessThan(0.4);
    expect(apartDb(40)).toBeGreaterThan(2.4);
    expect(read(line, { responseErrorDb: 2 })).toEqual(read(line, {}));
  });

  it('couple two ports by the stated leak', () => {
    // A quarter wave apart and in quadrature, the leak of a broadside wave is in antiphase.
    const { powersDbm } = read(lineOf(2), { couplingDb: -20 }, 0, [{ ...WAVE, azimuthDeg: 0 }]);
    expect(powersDbm).toEqual(Array(2).fill(expect.closeTo(20 * Math.log10(0.9), 9)));
  });

  it('add scatter of the stated power, which changes only as fast as its spread', () => {
    const powersAt = (seconds: number) => read(lineOf(40, 0.7), { scatterDb: -20 }, seconds).powersDbm as number[];
    const sweeps = Array.from({ length: 50 }, (_, at) => powersAt(10 * at));
    // Half of it is in phase with the wave.
    expect(rms(sweeps.flat())).toBeCloseTo((8.686 * 0.1) / Math.SQRT2, 1);
    expect(rms(powersAt(0.01).map((powerDbm, port) => powerDbm - sweeps[0][port]))).toBeLessThan(0.02);
  });
});
