// A small site file, and ways to load any text as one.
import { InputError, type Site } from '@fringewatch/contracts';
import { folder, saved } from '../testing.ts';
import { loadSite } from './load-site.ts';

export const YAML = `site: mesa
frequencyHz: 10000000
ports:
  - { id: a0, x: -119.9, y: 0 }
  - { id: a1, x: -20, y: 0 }
lines:
  - id: b
    from: [0, -120]
    step: [0, 7.5]
    count: 3
anchor:
  kind: strongest
  azimuthDeg: 40.5
  elevationDeg: 12
model:
  floor: true
sweep:
  periodSeconds: 0.5
`;

export const load = (content: string | Buffer): Promise<Site> => loadSite(saved('site.yaml', content));
export const refusalOf = (content: string | Buffer): Promise<string | undefined> =>
  load(content).then(
    () => 'it was accepted',
    (error: Error) => (error instanceof InputError ? error.message.replaceAll(`${folder}/`, '') : error.stack),
  );
