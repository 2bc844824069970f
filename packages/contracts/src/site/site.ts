import type { DetectorRange, Setup } from '@fringewatch/field';
import type { AlertRules } from './alerts.ts';
import type { Curve } from '../curve.ts';
import type { Alertmanager, Email, Webhook } from './destinations.ts';
import type { WeeklySilence } from './silences.ts';
import type { RecordingRules } from './recording.ts';
import type { SourceConfig } from '../sources.ts';

export const MAX_PORTS = 4096;
export const MAX_FREQUENCIES = 4096;
/** Ports times frequencies. */
export const MAX_SWEEP_READINGS = 65_536;
export const MAX_COMPONENTS = 12;

export interface SweepRules {
  /** Readings without a sweep number are grouped by clock slots of this length. */
  periodSeconds?: number;
  /** Sweeps per frame. */
  combine: number;
  /** An incomplete sweep is closed after this long without a reading. */
  timeoutSeconds?: number;
}

/** A site file with its defaults filled in and the files that it names read. Plain data, so it can go to a worker. */
export interface Site extends Setup {
  id: string;
  /** The folder that the site file's paths are relative to. */
  folder: string;
  frequencyHz: number;
  /** The curve is for files that hold a log detector's volts or counts. */
  detector: DetectorRange & { curve?: Curve };
  sweep: SweepRules;
  /** By the readings' times: how long a first or routine fit of the site model may be put off, so that nothing waits for it. */
  fitSeconds?: number;
  /** The IANA zone of times that name none. */
  timeZone?: string;
  dateOrder?: 'dmy' | 'mdy';
  recording?: RecordingRules;
  sources: SourceConfig[];
  alerts: AlertRules;
  webhooks: Webhook[];
  alertmanagers?: Alertmanager[];
  emails?: Email[];
  silences?: WeeklySilence[];
}
