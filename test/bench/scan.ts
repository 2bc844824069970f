// Processor time and memory of `scan`, from the file to the estimate, at 10,000 and 100,000 points.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { raster, scanOf, towards } from '../../packages/estimation/src/testing/scans.ts';
import { printHeader, printRow } from './table.ts';

const STRAYS = [
  { at: towards(0.5, 0.2), levelDb: -20 },
  { at: towards(-0.3, 0.6), levelDb: -30 },
  { at: towards(0.1, -0.7), levelDb: -40 },
];
/** Makes the command report its own use of the machine as it ends. */
const METER = 'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

function tableOf(side: number, hasPhase: boolean): string {
  const { x, y, powersDbm, phasesDeg } = scanOf({
    places: raster(side, side, 0.012),
    frequenciesHz: [10e9],
    sources: [{ at: towards(0, 0), levelDb: 0 }, ...STRAYS],
    taperDb: ([east, north]) => -(east * east + north * north) / (0.006 * side) ** 2,
    driftDb: (share) => 0.2 * share ** 3,
    snrDb: 40,
    hasPhase,
  });
  const rows = x.map((_, at) =>
    [x[at], y[at], powersDbm[at], ...(phasesDeg ? [phasesDeg[at]] : [])].map((value) => value.toFixed(3)).join(),
  );
  return `x_m,y_m,level_db${hasPhase ? ',phase_deg' : ''}\n${rows.join('\n')}\n`;
}

export function run(): void {
  const folder = mkdtempSync(join(tmpdir(), 'fringewatch-bench-'));
  const path = join(folder, 'zone.csv');
  printHeader(['Points', 'Phase', 'Processor s', 'Peak MB', 'Strays found, of 3', 'Worst level error dB']);
  try {
    for (const side of [100, 317]) {
      for (const hasPhase of [false, true]) {
        writeFileSync(path, tableOf(side, hasPhase));
        const args = [
          '--import',
          METER,
          join(process.env.FRINGEWATCH_TEST_BUILD!, 'cli.js'),
          'scan',
          path,
          '--frequency',
          '10GHz',
          '--format',
          'json',
        ];
        const { stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
        const [{ scan }, { userCPUTime, systemCPUTime, maxRSS }] = [stdout, stderr].map((text) => JSON.parse(text));
        const errorDb = Math.max(...STRAYS.map(({ levelDb }, at) => Math.abs(scan.strays[at]?.levelDb - levelDb)));
        const seconds = (userCPUTime + systemCPUTime) / 1e6;
        printRow([
          (side * side).toLocaleString('en'),
          hasPhase ? 'yes' : 'no',
          seconds.toFixed(1),
          Math.round(maxRSS / 1024),
          scan.strays.length,
          errorDb.toFixed(2),
        ]);
        if (scan.strays.length !== STRAYS.length || !(errorDb < 0.5)) process.exitCode = 1;
      }
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
