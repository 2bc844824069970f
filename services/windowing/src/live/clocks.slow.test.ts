import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { LiveWindowing, range, reading, siteOf, START_MS } from '../testing.ts';
import { Intake } from './intake.ts';

beforeEach(() => void vi.useFakeTimers({ now: START_MS }));
afterEach(() => void vi.useRealTimers());

const DAY_MS = 86_400_000;
const [A, B] = [range(3), range(3, 3)];
const whole = (scans: number[]) => scans.map((scan) => String(scan % 10).repeat(6));

/** Devices that publish through intake, a sweep a second. */
function setUp(periodSeconds?: number) {
  const site = siteOf(6, { periodSeconds });
  const live = Object.assign(new LiveWindowing(site), { restarting: true });
  const problems: string[] = [];
  const intake = new Intake(
    site,
    () => undefined,
    (problem) => problem && problems.push(problem),
  );
  function publish(scan: number, ports: number[], time: number) {
    const powersDbm = Object.fromEntries(ports.map((port) => [`p${port}`, reading(scan, port).powerDbm]));
    live.apply(
      intake.inputOf({ topic: '', payload: Buffer.from(JSON.stringify({ time, powersDbm })), retained: false })!,
    );
  }
  function run(scans: number[], errorMsOf: (scan: number, ports: number[]) => number, devices = [A, B]) {
    for (const scan of scans) {
      for (const ports of devices) publish(scan, ports, Date.now() + 300 + errorMsOf(scan, ports));
      vi.advanceTimersByTime(1000);
      live.wait(1000);
    }
  }
  return { live, problems, publish, run };
}

test.each([
  [1, -10_000, '10 s behind'],
  [1, 10_000, '10 s ahead of'],
  [1, 3000, '3 s ahead of'],
  [undefined, -10_000, '10 s behind'],
  [undefined, 10_000, '10 s ahead of'],
  [undefined, -7 * 3_600_000, '7 h behind'],
])(
  'with a period of %s, a clock that is off by %d ms is named once, and sweeps are whole again',
  (period, errorMs, words) => {
    const { live, problems, run } = setUp(period);
    run(range(200), (_, ports) => (ports === B ? errorMs : 0));
    expect(problems).toEqual([expect.stringContaining(`clock of ports p3, p4, p5 is ${words} that of the rest`)]);
    expect(live.pictures.slice(-175)).toEqual(whole(range(175, 25)));

    run(range(60, 200), () => 0);
    expect([problems.length, live.pictures.slice(-30)]).toEqual([1, whole(range(30, 230))]);
  },
);

test('a link that is merely slow is remarked on, and its readings keep their slots', () => {
  const { live, problems, publish } = setUp(1);
  for (const scan of range(30)) {
    publish(scan, A, START_MS + 1000 * scan);
    if (scan >= 3) publish(scan - 3, B, START_MS + 1000 * (scan - 3));
    vi.advanceTimersByTime(1000);
  }
  expect(live.pictures).toEqual(whole(range(27)));
  expect(problems).toEqual([expect.not.stringContaining('moved')]);
});

test("a site whose only clock is hours from this computer's is told so once, and goes on", () => {
  const { live, problems, run } = setUp();
  run(range(100), () => -7 * 3_600_000, [range(6)]);
  expect(problems).toEqual([expect.stringMatching(/7 h behind this computer's.*timeZone/)]);
  expect(live.pictures).toEqual(whole(range(100)));
});

test('neither a backlog nor a slow scan that is sent at its end is blamed on a clock', () => {
  const { problems, publish } = setUp();
  for (const scan of range(300)) {
    publish(scan, range(6), START_MS - DAY_MS + 1000 * scan);
    vi.advanceTimersByTime(100);
  }
  for (const scan of range(20)) {
    vi.advanceTimersByTime(30_000);
    for (const port of range(6)) publish(scan, [port], Date.now() - 4000 * (5 - port));
  }
  expect(problems).toEqual([]);
});

test.each([0, -30 * DAY_MS])(
  'one sweep dated a day ahead is left out for its clock, the rest being %d ms from now',
  (lagMs) => {
    const { live, run } = setUp();
    run(range(9), (scan) => lagMs + (scan === 4 ? DAY_MS : 0), [range(6)]);
    expect([live.pictures, live.drops]).toEqual([whole([0, 1, 2, 3, 5, 6, 7, 8]), { clock: 6 }]);
    expect(live.details[0]).toMatch(/dated far ahead/);
  },
);

test('a gap in a backlog costs no sweep, even if only one follows it', () => {
  const { live, run } = setUp();
  run(range(9), (scan) => (-30 + Math.floor(scan / 4)) * DAY_MS, [range(6)]);
  expect([live.wait(5000).pictures, live.drops]).toEqual([whole(range(9)), {}]);
});
