// Fits of a window that start from a wrong model, and what they say of the array.
import { type Job, prepare, runJob, type SiteModel } from '@fringewatch/estimation';
import { cosinesOf, seededRandom, type SimulatedPath, truePorts } from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { FIELD_SITES, type FieldSite, mode, pathOf, recordingOf } from './testing/field.ts';
import { direct } from './testing/frames.ts';

const wandering = { fading: 'wandering' } as const;

function jobOf({ site, conditions }: FieldSite, paths: SimulatedPath[], count: number, seed = 1) {
  const { frames } = recordingOf(site, () => paths, { ...conditions, seed }, count);
  return { sweeps: frames.flatMap(({ readings }) => readings!.sweeps), pivotDbm: -60, nextId: 10 };
}

const refitted = ({ site }: FieldSite, refit: Extract<Job, { refit: unknown }>['refit']) =>
  runJob(prepare(site), { refit }) as SiteModel;

const rmsOf = (values: number[]) => Math.hypot(...values) / Math.sqrt(values.length);

describe('on twelve uncalibrated detectors', () => {
  const field = FIELD_SITES['twelve uncalibrated detectors'];

  it.each([1, 2, 3, 4, 5, 6, 7, 8])(
    'two paths and a steady transmitter bend no slope and no position: seed %i',
    (seed) => {
      const paths = [{ ...direct(), ...wandering }, pathOf(60 + 55 * seed, 40, -7, wandering)];
      const first = refitted(field, { ...jobOf(field, paths, 32, seed), seeds: [] });
      const array = { ...first.array, 'port-slope': [], 'port-position': [] };
      const model = refitted(field, { ...jobOf(field, paths, 400, seed), model: { ...first, array } });
      const truth = truePorts(field.site.ports, field.conditions, seed);
      const slopeErrors = truth.map(({ slope }, port) => 1 + model.array['port-slope'][port] - slope);
      expect(rmsOf(slopeErrors)).toBeLessThan(0.035);
      expect(rmsOf(model.array['port-position'])).toBeLessThan(0.02);
    },
  );
});

it('a fading path that the model has split in two becomes one again', () => {
  const field = FIELD_SITES['three Rayleigh modes'];
  const paths = [mode(22, 0), mode(44, -3), mode(66, -5)];
  const first = refitted(field, { ...jobOf(field, paths, 64), seeds: [] });
  const [lead, whole, other] = first.paths;
  const halves = [0.8, 1.3].map((scale, index) => ({
    ...whole,
    id: 5 + index,
    offset: whole.offset.map((value) => scale * value),
    power: whole.power / 2,
  }));
  const model = refitted(field, { ...jobOf(field, paths, 64), model: { ...first, paths: [lead, other, ...halves] } });
  expect(model.paths).toHaveLength(3);
});

it("a search from nothing on a coupled array owes nothing to a wrong model's positions", () => {
  const field = FIELD_SITES['coupled star'];
  const random = seededRandom(1);
  const paths = field.paths(random);
  const job = { ...jobOf(field, paths, 16), seeds: [] };
  const first = refitted(field, job);
  const errors = Array.from({ length: 2 * field.site.ports.length }, () => 0.1 * random.normal());
  const wrong = { ...first, array: { ...first.array, 'port-position': errors }, displacements: errors };
  const model = refitted(field, { ...job, model: wrong });
  const [from, ...others] = paths.map(cosinesOf);
  expect(model.displacements).toBeUndefined();
  expect(model.residualDb).toBeLessThan(1.05 * first.residualDb);
  expect(model.paths.slice(1).map(({ offset }) => Math.hypot(offset[0], offset[1]))).toEqual(
    others.map(({ u, v }) => expect.closeTo(Math.hypot(u - from.u, v - from.v), 1.7)),
  );
});
