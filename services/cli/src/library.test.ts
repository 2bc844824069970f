import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { scratchFolder } from '../../../test/support/folder.ts';
import { defineSite, InputError, loadSite, simulate, solve, solveFile } from './library.ts';

const site = await loadSite('examples/star/site.yaml');
const paths = [
  { azimuthDeg: 40, elevationDeg: 12, powerDbm: -60, phaseDeg: 0 },
  { azimuthDeg: 90, elevationDeg: 35, powerDbm: -66, phaseDeg: 70 },
];
const near = ({ azimuthDeg, elevationDeg, powerDbm }) => ({
  azimuthDeg: expect.closeTo(azimuthDeg, 0),
  elevationDeg: expect.closeTo(elevationDeg, 0),
  powerDbm: expect.closeTo(powerDbm, 0),
});

describe('the library', () => {
  it('solves what it simulates, alone or jointly', () => {
    const sweeps = simulate(site, { paths, snrDb: 40, sweeps: 3, randomPhases: true });
    for (const readings of [sweeps[0], sweeps]) {
      expect(solve(site, readings)).toMatchObject({ site: 'star', status: 'ok', components: paths.map(near) });
    }
  });

  it('simulates the same for the same seed only', () => {
    const [first, again, other] = [1, 1, 2].map((seed) => simulate(site, { paths, snrDb: 30, seed }));
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });

  it("simulates the detectors' own offsets, which solving takes out", () => {
    const keys = { site: 's', wavelengthM: 1, lines: [{ id: 'a', from: [0, 0], step: [0.25, 0], count: 4 }] };
    const [{ powersDbm }] = simulate(defineSite({ ...keys, calibration: { a1: 2 } }), { paths: paths.slice(0, 1) });
    expect(powersDbm).toEqual([-60, -62, -60, -60].map((powerDbm) => expect.closeTo(powerDbm)));
  });

  it('takes NaN and -Infinity for missing readings', () => {
    const [{ powersDbm }] = simulate(site, { paths, snrDb: 40 });
    const estimate = solve(site, { powersDbm: powersDbm.with(0, NaN).with(1, -Infinity).with(2, null) });
    expect(estimate).toMatchObject({ ports: { missing: ['a0', 'a1', 'a2'] }, components: paths.map(near) });
  });

  it('solves a file in order, and may be left early', async () => {
    const numbers: number[] = [];
    for await (const { seq } of solveFile(site, 'examples/star/readings.csv')) if (numbers.push(seq) === 3) break;
    expect(numbers).toEqual([0, 1, 2]);
  });

  it('warns of what a file has left out, unless onSkip hears of it', async () => {
    const [folder, warn] = [scratchFolder(), vi.spyOn(process, 'emitWarning').mockReturnValue()];
    onTestFinished(() => (folder.remove(), warn.mockRestore()));
    const rows = site.ports.map(({ id }, port) => `${id},${simulate(site, { paths })[0].powersDbm[port]}\n`);
    const path = folder.write('readings.csv', `port,power_dbm\n${rows.join('')}stranger,-60\n`);
    const heard: string[] = [];
    for (const onSkip of [undefined, (cause: string) => heard.push(cause)])
      for await (const { status } of solveFile(site, path, { workers: 1, onSkip })) expect(status).toBe('ok');
    expect(heard).toEqual(['unknown-port']);
    expect(warn.mock.calls).toEqual([
      [expect.stringContaining('Skipped 1 reading of unknown ports'), { code: 'FRINGEWATCH_SKIPPED' }],
    ]);
  });

  it.each([
    [() => solve(site, { powersDbm: [-60] }), "powersDbm: expected a number or null for each of the site's 96 ports"],
    [() => solve(site, { powersDbm: Array(96).fill('-60') }), 'powersDbm: expected a number or null'],
    [() => solve(site, []), 'at least one sweep'],
    [() => solve(site, simulate(site, { paths }), { maxComponents: 0 }), 'maxComponents: expected a whole number'],
    [() => solve(site, simulate(site, { paths }), { method: 'beam' }), 'fit'],
    [() => simulate(site, { paths, gainErrorDb: -1 }), 'gainErrorDb: '],
    [() => simulate(site, { paths: [{ ...paths[0], dopplerSpreadHz: 1 }] }), 'paths.0: a Doppler spread needs'],
    [() => simulate(site, { paths: [] }), 'paths: give at least one'],
    [() => defineSite({ site: 's' }), 'frequencyHz: missing'],
  ])('refuses bad input with an InputError (%#)', (call, message) => {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  });
});
