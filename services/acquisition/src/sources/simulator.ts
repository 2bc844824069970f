import type { SimulatorSourceConfig, Site } from '@fringewatch/contracts';
import { pathsAt, seededRandom, simulateSweep, type Sweep } from '@fringewatch/field';
import type { Source } from '../source.ts';
import { pacer } from './pacer.ts';
import { readingsOfSweep } from './sweep-readings.ts';

/** The scene's time runs with the sweeps, not with the clock, so after a restart it goes on where it was. */
export function simulatorSource(config: SimulatorSourceConfig, site: Site): Source {
  const intervalSeconds = config.intervalSeconds ?? site.sweep.periodSeconds ?? 1;
  return {
    name: 'simulator',
    async read(link) {
      const nextTurn = pacer(1000 * intervalSeconds, link.signal);
      for (let number = Number(link.position() ?? 0); await nextTurn(); number++) {
        const sweep = simulatedSweep(config, site, number, number * intervalSeconds);
        await link.emit(readingsOfSweep(site, sweep, number, Date.now()), number + 1);
      }
    },
  };
}

export function simulatedSweep(config: SimulatorSourceConfig, site: Site, number: number, seconds: number): Sweep {
  const random = seededRandom(Math.imul(config.seed, 0x2545f491) + number);
  const { powersDbm, phasesDeg } = simulateSweep(site, config.paths, config, random, { seconds });
  const faults = pathsAt(config.faults, seconds);
  return {
    powersDbm: powersDbm.map((powerDbm, index) => {
      const fault = faults.find(({ port }) => port === site.ports[index % site.ports.length].id);
      if (powerDbm === null || (fault && fault.offsetDb === undefined)) return null;
      return rounded(powerDbm + (fault?.offsetDb ?? 0));
    }),
    phasesDeg: phasesDeg?.map((phaseDeg) => phaseDeg && rounded(phaseDeg)),
  };
}

const rounded = (value: number): number => Math.round(1000 * value) / 1000;
