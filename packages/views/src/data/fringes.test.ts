import { layoutOf } from '@fringewatch/contracts/history';
import { dbmOfAmplitude, fieldAt } from '@fringewatch/field';
import { expect, it } from 'vitest';
import { frameOf, starSite, THREE_WAVES } from '../../../../test/support/made-up-results.ts';
import { followsFit, patternOf, portValuesOf } from './fringes.ts';

const site = starSite();
const layout = layoutOf(site);

it('gives the true field between the ports', () => {
  const place = { id: 'between', x: 11, y: -47, z: 0 };
  const { re, im } = fieldAt(place, THREE_WAVES, site.wavelengthM);
  expect(patternOf(layout, frameOf(site, 0).estimate.components)(place)).toBeCloseTo(
    dbmOfAmplitude(Math.hypot(re, im)),
    6,
  );
});

it('knows when the fit holds more than the components', () => {
  const frame = frameOf(site, 0);
  const follows = () => followsFit(patternOf(layout, frame.estimate.components), portValuesOf(layout, frame));
  expect(follows()).toBe(true);
  frame.ports.fittedDbm = frame.ports.fittedDbm.map((dbm, port) => dbm! + site.ports[port].x / 100);
  expect(follows()).toBe(false);
});

it('matches a frame from before an edit of the site file by the ports’ names', () => {
  const frame = frameOf(site, 0);
  const edited = { ...layout, ports: [{ id: 'new', x: 1, y: 1, z: 0 }, layout.ports[7]] };
  expect(portValuesOf(edited, frame)).toMatchObject([
    { state: 'missing', measuredDbm: null },
    { state: 'ok', measuredDbm: frame.ports.measuredDbm[7] },
  ]);
});
