import type { Site } from '@fringewatch/contracts';
import { expect, it } from 'vitest';
import { withSpreadFits } from './spread-fits.ts';

const sitesOf = (count: number) => Array.from({ length: count }, (_, index) => ({ id: `site${index}` }) as Site);

it('leaves a few sites as `replay` takes them', () => {
  expect(withSpreadFits(sitesOf(8))).toEqual(sitesOf(8));
});

it('spreads the fits of more sites, except where the site file has its own value', () => {
  const sites = [{ id: 'prompt', fitSeconds: 0 } as Site, { id: 'large', fitSeconds: 600 } as Site, ...sitesOf(7)];
  expect(withSpreadFits(sites).map(({ fitSeconds }) => fitSeconds)).toEqual([0, 600, ...new Array(7).fill(60)]);
});
