import {
  curveDbm,
  parseNumber,
  parsePower,
  powerUnitOf,
  quoted,
  type ScaleConfig,
  type Site,
  splitQuantity,
  WIDEST_DBM,
} from '@fringewatch/contracts';
import { isDetectorUnit } from '../table/columns.ts';
import { NoSignal } from '../table/no-signal.ts';
import type { Drop } from './drop.ts';

/** A port's value as the instrument wrote it, in dBm. `unit` is one that it wrote elsewhere, as in a header. */
export type Scale = (port: string, value: string, unit?: string) => number | null;

/** From here on, numbers are SCPI's marks for overload and for no value. */
const SCPI_MARKS_FROM = 1e37;

export function scaleOf(
  config: ScaleConfig,
  { detector, recording }: Pick<Site, 'detector' | 'recording'>,
  drop: Drop,
): Scale {
  const curves = new Map(Object.entries(config.curves ?? {}));
  const sourceUnit = config.unit && powerUnitOf(config.unit);
  const sharedCurve = config.curve ?? (sourceUnit ? undefined : detector.curve);

  const noSignal = new NoSignal(detector.floorDbm, recording?.noValueDbm);

  const powerOf = (port: string, value: string, headerUnit: string): number | string => {
    const curve = curves.get(port) ?? sharedCurve;
    const quantity = splitQuantity(value);
    const unit = quantity?.unit || headerUnit;
    const level = parseNumber(quantity?.digits ?? '');
    if (!(Math.abs(level) < SCPI_MARKS_FROM) || powerUnitOf(unit)) return parsePower(value, powerUnitOf(unit));
    if (!curve) return isDetectorUnit(unit) ? 'needs-curve' : parsePower(value, sourceUnit);
    if (unit && !isDetectorUnit(unit)) return 'unreadable';
    const powerDbm = curveDbm(curve, level, detector);
    return powerDbm !== null && Math.abs(powerDbm) <= WIDEST_DBM ? powerDbm : 'beyond-curve';
  };

  return (port, value, unit = '') => {
    const read = powerOf(port, value, unit);
    const power = typeof read === 'number' && noSignal.isMark(read) ? 'no-value' : read;
    if (typeof power === 'number') return power;
    const level = parseNumber(value);
    const likeCounts = power === 'no-value' && level > WIDEST_DBM && level < SCPI_MARKS_FROM;
    const likeTenths = power === 'no-value' && level < -WIDEST_DBM && level > -SCPI_MARKS_FROM;
    const advice =
      power === 'needs-curve' || likeCounts
        ? '; volts or counts need a curve'
        : likeTenths
          ? '; for tenths of a dBm, set unit: 0.1dBm'
          : '';
    drop(power, `port ${port} read ${quoted(value)}${advice}`);
    return null;
  };
}
