import {
  type Arrival,
  type BatchMessage,
  batchMessageSchema,
  describeProblem,
  InputError,
  MAX_MESSAGE_BYTES,
  messageOf,
  parsePower,
  plainWords,
  portMessageSchema,
  problemsOf,
  quoted,
  rowMessageSchema,
} from '@fringewatch/contracts';
import { parseTime, type TimeRules } from '@fringewatch/formats/time';
import type { z } from 'zod';

export interface Decoded {
  arrivals: Arrival[];
  batch?: Omit<BatchMessage, 'readings'>;
  /** Only a sign of life. */
  bare?: true;
}

export interface Decoding {
  timeRules: TimeRules;
  arrivedMs: number;
  drop(cause: string, detail: string): void;
}

/** A batch's keys lie within this much of its start or its end. */
const LONGEST_HEAD_BYTES = 2048;

/** Python and C print these where JSON has no word. */
const NOT_A_NUMBER = /(:\s*)[+-]?(?:nan|inf(?:inity)?|None)(?=\s*[,}])/gi;

/** The readings of one MQTT message, or undefined if it is refused. Whatever is left out is counted. */
export function decode(payload: Buffer, decoding: Decoding): Decoded | undefined {
  if (payload.length > MAX_MESSAGE_BYTES) {
    decoding.drop('too-large', `a message of ${payload.length} bytes; the limit is ${MAX_MESSAGE_BYTES}`);
    return headOfBatch(payload);
  }
  try {
    const message = parseJson(payload.toString().trim());
    if (!has(message, 'readings'))
      return { arrivals: arrivalsOf(Array.isArray(message) ? message : [message], decoding) };
    const { readings, ...batch } = checked(batchMessageSchema, message);
    if (batch.heartbeat && readings.length === 0) return { arrivals: [], batch, bare: true };
    return { arrivals: arrivalsOf(readings, decoding), batch };
  } catch (error) {
    decoding.drop('bad-message', messageOf(error));
    return undefined;
  }
}

/** A batch that is too large is confirmed without its readings, or its publisher would send it for ever. */
function headOfBatch(payload: Buffer): Decoded | undefined {
  const [start, end] = [payload.subarray(0, LONGEST_HEAD_BYTES), payload.subarray(-LONGEST_HEAD_BYTES)].map(String);
  const before = /^[^]*?"readings"\s*:\s*\[/.exec(start)?.[0];
  if (before === undefined) return undefined;
  // Keys after the readings may hold a bracket too.
  for (let bracket = end.lastIndexOf(']'); bracket > 0; bracket = end.lastIndexOf(']', bracket - 1)) {
    try {
      const { readings: _, ...batch } = checked(batchMessageSchema, JSON.parse(before + end.slice(bracket)));
      return { arrivals: [], batch };
    } catch {
      continue;
    }
  }
  return undefined;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    try {
      return JSON.parse(text.replace(NOT_A_NUMBER, '$1null'));
    } catch {
      throw new InputError(`${quoted(text)} is not JSON`);
    }
  }
}

/** So that a megabyte of nonsense costs no more time than a megabyte of readings. */
const MOST_BAD_READINGS = 100;

function arrivalsOf(messages: readonly unknown[], decoding: Decoding): Arrival[] {
  const arrivals: Arrival[] = [];
  let bad = 0;
  for (const message of messages) {
    try {
      arrivals.push(arrivalOf(message, decoding));
    } catch (error) {
      decoding.drop('bad-message', messageOf(error));
      if (++bad < MOST_BAD_READINGS) continue;
      decoding.drop('bad-message', `the rest of a message is left out after ${bad} bad readings`);
      break;
    }
  }
  return arrivals;
}

function arrivalOf(message: unknown, decoding: Decoding): Arrival {
  const fields = has(message, 'powersDbm')
    ? checked(rowMessageSchema, withoutPlainPowers(message))
    : checked(portMessageSchema, message);
  const timeMs = fields.time == null ? undefined : parseTime(fields.time, decoding.timeRules, decoding.arrivedMs);
  const sweep = fields.sweep ?? undefined;
  const frequencyHz = fields.frequencyHz ?? undefined;
  if ('powersDbm' in fields) {
    // The schema's copy lacks a port that is named __proto__.
    const { powersDbm } = message as typeof fields;
    const ports = Object.keys(powersDbm);
    return {
      ports,
      powersDbm: ports.map((port) => powerOf(powersDbm[port], port, decoding)),
      timeMs,
      sweep,
      frequencyHz,
    };
  }
  const port = String(fields.port);
  return {
    port,
    powerDbm: powerOf(fields.powerDbm, port, decoding),
    timeMs,
    sweep,
    frequencyHz,
    phaseDeg: fields.phaseDeg ?? undefined,
  };
}

function powerOf(written: string | number | null, port: string, decoding: Decoding): number | null {
  const power = typeof written === 'string' || typeof written === 'number' ? parsePower(written) : 'no-value';
  if (typeof power === 'number') return power;
  decoding.drop(power, `port ${quoted(port)} reads ${quoted(String(written))}`);
  return null;
}

/** The row without its powers, if they are plainly numbers. The schema takes far longer to see that. */
function withoutPlainPowers(row: unknown): unknown {
  const { powersDbm } = row as { powersDbm: unknown };
  const isRecord = typeof powersDbm === 'object' && powersDbm !== null && !Array.isArray(powersDbm);
  return isRecord && Object.values(powersDbm).every(Number.isFinite) ? { ...(row as object), powersDbm: {} } : row;
}

const has = (message: unknown, key: string): boolean =>
  typeof message === 'object' && message !== null && key in message;

function checked<Schema extends z.ZodType>(schema: Schema, message: unknown): z.output<Schema> {
  const result = schema.safeParse(message, { error: plainWords });
  if (result.success) return result.data;
  throw new InputError(problemsOf(result.error.issues.slice(0, 3)).map(describeProblem).join('; '));
}
