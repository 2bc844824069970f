// The flags of an imperfect site, which `simulate` and `check` share.
import { SIMULATION_RANGES } from '@fringewatch/contracts';
import { type Imperfections, USUAL_SCATTER_SPREAD_HZ } from '@fringewatch/field';
import type { Command } from 'commander';
import { realNumber } from '../options.ts';

const OPTIONS: [key: keyof Imperfections, flag: string, help: string][] = [
  ['gainErrorDb', '--gain-error-db <dB>', "standard deviation of the ports' gains"],
  ['slopeError', '--slope-error <share>', "standard deviation of the detectors' slopes; 0.03 is 3 %"],
  ['positionErrorM', '--position-error-m <m>', "standard deviation of the ports' places, along each axis"],
  [
    'patternErrorDb',
    '--pattern-error-db <dB>',
    "standard deviation of the antennas' gains in any one direction; phases differ too",
  ],
  [
    'responseErrorDb',
    '--response-error-db <dB>',
    "with a band, standard deviation of the ports' gains at any one frequency",
  ],
  ['couplingDb', '--coupling-db <dB>', 'the leak between the two nearest ports, such as -20'],
  ['scatterDb', '--scatter-db <dB>', 'a diffuse field, relative to the paths together'],
  [
    'scatterSpreadHz',
    '--scatter-spread-hz <Hz>',
    `the Doppler spread of that field (default: ${USUAL_SCATTER_SPREAD_HZ})`,
  ],
];

export const inRangeOf = (key: keyof typeof SIMULATION_RANGES): ((text: string) => number) =>
  realNumber(SIMULATION_RANGES[key][0], SIMULATION_RANGES[key][1]);

export function addImperfectionOptions(command: Command): void {
  for (const [key, flag, help] of OPTIONS) command.option(flag, help, inRangeOf(key));
}
