import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseTime } from './parse.ts';

describe('parseTime', () => {
  it('gives the same instant for ISO 8601 and for every unit of epoch time', () => {
    const property = fc.property(fc.integer({ min: Date.UTC(1980, 0), max: Date.UTC(2200, 0) }), (timeMs) => {
      const forms = [new Date(timeMs).toISOString(), timeMs / 1000, timeMs, `${timeMs}000`, `${timeMs}000000`];
      expect(forms.map((form) => parseTime(form))).toEqual(forms.map(() => timeMs));
    });
    fc.assert(property, { seed: 1 });
  });

  it.each([
    ['2026-07-01 12:00', 'America/Denver', '2026-07-01T18:00Z'],
    ['2026-01-01 12:00', 'Asia/Kolkata', '2026-01-01T06:30Z'],
    ['2026-01-01 12:00Z', 'Asia/Kolkata', '2026-01-01T12:00Z'],
    ['2026-03-29 02:30', 'Europe/Berlin', '2026-03-29T01:30Z'],
    ['2026-W11-6T12:00Z', 'UTC', '2026-03-14T12:00Z'],
    ['2026-073T12:00:00', 'UTC', '2026-03-14T12:00Z'],
    ['3 août 2026 12:00', 'UTC', '2026-08-03T12:00Z'],
    ['3-Mrz-2026 12:00', 'UTC', '2026-03-03T12:00Z'],
    ['1/1/2026 12:00 AM', 'UTC', '2026-01-01T00:00Z'],
  ])('reads %s in %s', (text, timeZone, instant) => {
    expect(parseTime(text, { timeZone })).toBe(Date.parse(instant));
  });

  it('takes the nearer instant in the repeated autumn hour', () => {
    for (const instant of ['2026-10-25T00:30Z', '2026-10-25T01:30Z'].map(Date.parse)) {
      expect(parseTime('2026-10-25T02:30:00', { timeZone: 'Europe/Berlin' }, instant + 5000)).toBe(instant);
    }
  });

  it.each([
    ['2026-02-30', 'is no date'],
    ['12:00', 'has no date'],
    ['03/04/2026', 'does the day or the month come first?'],
    ['26-03-04 12:00', 'is no time'],
    ['2026-01-01 12:00 IST', 'is no time'],
    ['', 'is no time'],
    [1e30, 'is no time'],
  ])('refuses %j', (time, message) => {
    expect(() => parseTime(time)).toThrow(message);
  });
});
