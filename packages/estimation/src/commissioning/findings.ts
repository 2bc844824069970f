// Each mistake in the site file's own terms, with what to do about it.
import { bearingAlong, fromAperture, type Setup } from '@fringewatch/field';
import type { PreparedSetup } from '../prepared.ts';
import type { Mistake } from './mistakes.ts';
import type { Turns } from './turn.ts';

export interface CommissioningFinding {
  kind: Mistake['kind'] | 'turned' | 'anchor' | 'inconclusive';
  ports: string[];
  message: string;
  /** Of a `misplaced` port: its likely place, in metres. */
  place?: { x: number; y: number; z: number };
  /** Of a `turned` array: the ranges of degrees, clockwise from north, in which its y axis may point. */
  turnsDeg?: Turns;
}

const DEAD_CAUSES = {
  silent: "gave almost no reading within the detectors' range",
  stuck: 'always reads the same',
  noise: 'does not follow the signal',
};

const listed = (names: string[]): string => `${names.slice(0, -1).join(', ')} and ${names[names.length - 1]}`;

export function findingOf(setup: PreparedSetup, mistake: Mistake): CommissioningFinding {
  const order = mistake.ports.length === 2 ? mistake.ports.toSorted((a, b) => a - b) : mistake.ports;
  const ports = order.map((port) => setup.ports[port].id);
  const [id] = ports;
  const finding = (message: string): CommissioningFinding => ({ kind: mistake.kind, ports, message });
  switch (mistake.kind) {
    case 'swapped': {
      const ring = ports.map((own, at) => `${own} reads the antenna of ${ports[(at + 1) % ports.length]}`);
      return finding(
        ports.length === 2
          ? `Ports ${listed(ports)} read each other's antennas. Swap their cables, or their places in the site file.`
          : `The cables are mixed up: ${listed(ring)}. Move each to its own antenna.`,
      );
    }
    case 'misplaced':
      return misplaced(setup, mistake.ports[0], mistake.move);
    case 'dead':
      return finding(`Port ${id} ${DEAD_CAUSES[mistake.cause]}. Check its antenna, cable and detector.`);
    case 'weak':
      return finding(
        `Port ${id} follows the signal, but reads ${(-mistake.levelDb).toFixed(0)} dB under the others. Check its connectors and cable.`,
      );
    case 'faulty':
      return finding(
        `Port ${id} disagrees with the others, and no swap or move explains it. Check its place, its calibration and what stands near its antenna.`,
      );
  }
}

function misplaced(
  { aperture, ports, wavelengthM }: PreparedSetup,
  port: number,
  move: number[],
): CommissioningFinding {
  const { id, x, y, z } = ports[port];
  const [u, v = 0, w = 0] = move.map((wavelengths) => wavelengths * wavelengthM);
  const moveM = fromAperture(aperture, { u, v, w });
  // A place is found to about a hundredth of a wavelength.
  const decimals = Math.max(0, Math.ceil(-Math.log10(wavelengthM / 100)));
  const rounded = (metres: number): number => Number(metres.toFixed(decimals)) + 0;
  const place = { x: rounded(x + moveM.u), y: rounded(y + moveM.v), z: rounded(z + moveM.w) };
  const { azimuthDeg, elevationDeg } = bearingAlong(moveM);
  const way =
    Math.abs(elevationDeg) > 45 ? (elevationDeg > 0 ? 'higher' : 'lower') : `away, towards ${azimuthDeg.toFixed(0)}°`;
  const height = moveM.w === 0 ? '' : `, z: ${place.z}`;
  return {
    kind: 'misplaced',
    ports: [id],
    message:
      `Port ${id} is not where the site file says. It is likely ${Number(Math.hypot(u, v, w).toPrecision(2))} m ${way}, ` +
      `at x: ${place.x}, y: ${place.y}${height}. Measure it again.`,
    place,
  };
}

const sideOf = (degrees: number): string =>
  degrees === 0 ? '0°' : `${Math.abs(degrees)}° ${degrees < 0 ? 'west' : 'east'}`;

export const describeTurns = (turns: Turns): string =>
  turns.map(([from, to]) => (from === to ? sideOf(from) : `${sideOf(from)} to ${sideOf(to)}`)).join(', or ');

/** For an array that doesn't fit its anchor as it is stated to stand. */
export function turnFinding({ sector }: Setup, turns: Turns): CommissioningFinding {
  const stated = sector ? 'the anchor and the sector' : 'the anchor';
  if (turns.length === 0) {
    const message = `The paths don't fit ${stated}, however the array is turned. Check the elevation, the frequency, the unit of the places, and that x and y are not exchanged.`;
    return { kind: 'anchor', ports: [], message };
  }
  return {
    kind: 'turned',
    ports: [],
    message:
      `The paths fit ${stated} only if the array's y axis points ${describeTurns(turns)} of north, or the opposite way. ` +
      "Check the array against true north, and the anchor's azimuth.",
    turnsDeg: turns,
  };
}

export const INCONCLUSIVE: CommissioningFinding = {
  kind: 'inconclusive',
  ports: [],
  message:
    "This recording can't show whether the ports are wired and placed rightly. Record again while a reflection changes: " +
    'rock a large metal sheet, well away from the array, on one side of it and then on another. If the readings already change, ' +
    "check the frequency, the unit of the places, and the order of the recording's ports. " +
    'With few ports that may not be enough: cover each antenna in turn, and see that the right port falls.',
};
