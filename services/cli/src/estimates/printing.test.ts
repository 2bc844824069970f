import type { Estimate } from '@fringewatch/contracts';
import { CSV_HEADER, csvOf } from '@fringewatch/formats/output';
import { describe, expect, it } from 'vitest';
import { tableOf } from './table.ts';

const direct = { powerDbm: -60, phaseDeg: 0, du: 0, dv: 0, azimuthDeg: 359.97, elevationDeg: 12, sigma: {} };
const echo = { ...direct, powerDbm: -64.4, du: 0.1625, dv: -0.5373, azimuthDeg: 75, sigma: { azimuthDeg: 0.001 } };
const estimateWith = (changes: Partial<Estimate> = {}): Estimate => ({
  schema: 1,
  site: 'mesa',
  seq: 4,
  time: '2026-01-01T00:00:00.000Z',
  method: 'fit',
  status: 'ok',
  reasons: [],
  directions: 'absolute',
  reference: 0,
  components: [direct, echo],
  alternatives: [],
  residualDb: 0.13,
  ports: { used: 96, missing: ['=a7'], rejected: [] },
  ...changes,
});
const unsolved = estimateWith({
  status: 'unsolved',
  reasons: [{ code: 'few', message: 'Too few ports.' }],
  components: [],
  residualDb: null,
});

const fading = { meanPowerDbm: -63, riceFactorDb: 6.2, dopplerSpreadHz: 0.0234, sigma: { meanPowerDb: 0.3 } };
const learnt = estimateWith({
  ...{ learnt: true, levelsMaySwap: true, detectionLimitDbm: -88.4 },
  components: [direct, { ...echo, fading, track: 7 }],
});

describe('the table', () => {
  it('gives the fading, and what the site model leaves open', () => {
    expect(tableOf(learnt)).toMatch(
      /by the site model\n.*which has which level.\n.*mean dBm +Rice dB +spread Hz\n.*\n.*-63.0 ±0.3 +6 +0.023\n.*under -88 dBm/,
    );
  });

  it('lines numbers up, and shows neither 360° nor a sigma of zero', () => {
    expect(tableOf(estimateWith()).split('\n')).toEqual([
      'Frame 4  2026-01-01T00:00:00.000Z  ok: 2 components, 96 ports, residual 0.13 dB',
      '  #  power dBm  rel. dB  azimuth °  elevation °      du       dv  phase °',
      '  1     -60.00      0.0   0.0              12.0  0.0000   0.0000        0',
      '  2     -64.40     -4.4  75.0 ±0.1         12.0  0.1625  -0.5373        0',
      '  Missing ports: =a7',
      '',
      '',
    ]);
  });

  it('shows no angles without bearings, and tells of the mirror image', () => {
    const components = [direct, echo].map((component) => ({ ...component, azimuthDeg: null, elevationDeg: null }));
    const text = tableOf(estimateWith({ directions: 'relative', components, alternatives: [components] }));
    expect(text).toMatch(/No bearings.*mirror image/);
    expect(text).not.toMatch(/azimuth|elevation|\n {2}or/);
  });

  it('shows the candidates of an ambiguous frame', () => {
    const alternatives = [[direct, { ...echo, azimuthDeg: 255 }]];
    expect(tableOf(estimateWith({ directions: 'ambiguous', alternatives }))).toMatch(
      /Ambiguous[^]*\n {2}or\n[^]*255.0/,
    );
  });

  it('says why a frame is unsolved', () => {
    expect(tableOf(unsolved)).toMatch(/UNSOLVED: 0 components, 96 ports\n {2}! Too few ports\./);
  });
});

describe('the CSV', () => {
  const names = CSV_HEADER.trim().split(',');
  const rowsOf = (estimate) =>
    csvOf(estimate)
      .trimEnd()
      .split('\n')
      .map((row) => Object.fromEntries(row.split(',').map((cell, at) => [names[at], cell])));

  it('has a row for each component', () => {
    expect(rowsOf(estimateWith())).toMatchObject([
      { seq: '4', component: '1', relative_db: '0' },
      { component: '2', relative_db: '-4.4', sigma_azimuth_deg: '0.001', ports_missing: "'=a7", reasons: '' },
    ]);
  });

  it('keeps a row for an unsolved frame', () => {
    expect(rowsOf(unsolved)).toMatchObject([{ status: 'unsolved', component: '', reasons: 'Too few ports.' }]);
  });

  it('gives the fading and the limits', () => {
    expect(rowsOf(learnt)[1]).toMatchObject({
      ...{ learnt: 'true', levels_may_swap: 'true', detection_limit_dbm: '-88.4', track: '7' },
      ...{ mean_power_dbm: '-63', sigma_mean_power_db: '0.3', rice_factor_db: '6.2', doppler_spread_hz: '0.0234' },
    });
  });
});
