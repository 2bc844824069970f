import { expect, it } from 'vitest';
import { CLEAR_LEAD } from '../constants.ts';
import { leadOf } from './attribution.ts';
import { newLevel } from './level-series.ts';

const SWEEPS = 30;
const RAYLEIGH = { variance: 1.5, ownShare: 2 / 3, sweepsPerSample: 6, samples: 50 };
const STEADY = { variance: 0.01, ownShare: 0.5, sweepsPerSample: 1, samples: 300 };

/** Each path's lead, after its mean level has stepped by so much. */
function leadsOf(stepsDb: number[], spread: typeof STEADY) {
  const levels = stepsDb.map((stepDb) => {
    const powersMw = Array.from({ length: 300 + SWEEPS }, (_, sweep) => (sweep < 300 ? 1 : 10 ** (stepDb / 10)));
    return { ...newLevel([{ powerMw: 1, noiseMw: 0.001 }], []), powersMw, spread };
  });
  return levels.map((level) => leadOf(level, levels, SWEEPS));
}

it('blames the fading path that fell, and not the one that stands out from it and from another in a fade', () => {
  const [stayer, inFade, faller] = leadsOf([1, -4, -12], RAYLEIGH);
  expect(faller).toBeGreaterThan(CLEAR_LEAD);
  expect(Math.max(stayer, inFade)).toBeLessThan(0);
});

it('has no clear lead where a rise of one fading path and a fall of another are as likely', () => {
  expect(Math.max(...leadsOf([4, 0, -5], RAYLEIGH))).toBeLessThan(CLEAR_LEAD);
});

it('blames the steady path that stayed while the transmitter and the others fell', () => {
  expect(leadsOf([0, -6, -6], STEADY).map((lead) => lead > 0)).toEqual([true, false, false]);
});
