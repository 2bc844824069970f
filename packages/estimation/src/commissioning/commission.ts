import type { Sweep } from '@fringewatch/field';
import { indexes, median, peakToPeak } from '../numerics/statistics.ts';
import type { PreparedSetup } from '../prepared.ts';
import { judgeByBand } from './banded-field.ts';
import { judgeByChange } from './changing-field.ts';
import { LEAST_LOOKS, MOST_BAND_PORTS } from './constants.ts';
import { type CommissioningFinding, describeTurns, findingOf, INCONCLUSIVE, turnFinding } from './findings.ts';
import { type Recording, recordingOf } from './looks.ts';
import type { Mistake } from './mistakes.ts';
import { judgeByPattern } from './still-field.ts';
import { fittingTurns, type Turns } from './turn.ts';
import { isLean, type Verdict } from './verdict.ts';

/** A port is silent when it has under this share of the median port's readings. */
const SILENT_SHARE = 0.1;
/** dB. A port that never changes is stuck if the median port changes by this much, which rounding can't hide. */
const STUCK_AGAINST_DB = 3;

export interface Commissioning {
  ready: boolean;
  /** One for each mistake. */
  findings: CommissioningFinding[];
  /** What the ports were judged by. Absent when the recording is inconclusive. */
  field?: { paths: number; residualDb: number; isChanging: boolean };
  /** What this recording could not show. */
  notes: string[];
}

/** Whether an array is built as its setup says, by sweeps as they were read: a pure function. */
export function commission(setup: PreparedSetup, sweeps: readonly Sweep[]): Commissioning {
  const recording = recordingOf(setup, sweeps);
  const dead = deadPorts(recording);
  const heard = indexes(setup.ports.length).filter((port) => dead.every(({ ports }) => ports[0] !== port));
  const verdict = heard.length > 0 ? judge(setup, sweeps, recording, heard) : undefined;
  const findingsOf = (mistakes: Mistake[]): CommissioningFinding[] =>
    mistakes.map((mistake) => findingOf(setup, mistake));
  const inconclusive = { ready: false, findings: [...findingsOf(dead), INCONCLUSIVE], notes: [] };
  if (!verdict) return inconclusive;

  const { scene, residualDb, isChanging, mistakes } = verdict;
  const turns = fittingTurns(setup, scene);
  const facesNorth = turns?.some(([from, to]) => from <= 0 && to >= 0);
  // With many paths on few ports, one that lies outside the sky is more likely a side lobe than a sign of a turn.
  if (turns && !facesNorth && !isLean(verdict, heard.length)) return inconclusive;
  const findings = [
    ...findingsOf([...dead, ...mistakes]),
    ...(turns && !facesNorth ? [turnFinding(setup, turns)] : []),
  ];
  return {
    ready: findings.length === 0,
    findings,
    field: { paths: scene.waves.length, residualDb, isChanging },
    notes: notesOn(setup, verdict, facesNorth ? turns : undefined),
  };
}

function judge(
  setup: PreparedSetup,
  sweeps: readonly Sweep[],
  recording: Recording,
  heard: number[],
): Verdict | undefined {
  if (!setup.band || heard.length > MOST_BAND_PORTS)
    return judgeByChange(setup, recording, heard) ?? judgeByPattern(setup, sweeps, heard);
  const still = judgeByBand(setup, sweeps, recording, heard);
  if (still) return still;
  // If the paths do hold still, the band gives only as many different looks as it has frequencies.
  const changing = judgeByChange(setup, recording, heard);
  return changing && isLean(changing, heard.length) ? changing : undefined;
}

/** The ports that can be called dead with no model of the field. */
function deadPorts({ readingsDbm }: Recording): Mistake[] {
  const usualCount = median(readingsDbm.map(({ length }) => length).filter(Boolean));
  const swingsDb = readingsDbm.map(peakToPeak);
  const showsStuck = usualCount >= LEAST_LOOKS && median(swingsDb) >= STUCK_AGAINST_DB;
  return readingsDbm.flatMap(({ length }, port): Mistake[] => {
    if (length === 0 || length < SILENT_SHARE * usualCount) return [{ kind: 'dead', ports: [port], cause: 'silent' }];
    return showsStuck && swingsDb[port] === 0 ? [{ kind: 'dead', ports: [port], cause: 'stuck' }] : [];
  });
}

function notesOn({ anchor, aperture }: PreparedSetup, { scene, isChanging }: Verdict, turns?: Turns): string[] {
  const isOpen = turns?.length === 1 && turns[0][1] - turns[0][0] === 180;
  const notes = [
    !isChanging &&
      'The paths held still, so two ports that read alike may be swapped unseen, and a misplaced port gets no place.',
    scene.waves.length < 3 &&
      aperture.kind !== 'line' &&
      'There was one reflection, so a port that is misplaced along its fringes would not show.',
    !anchor && 'The site has no anchor, so the way that the array faces was not checked.',
    isOpen && 'These paths would fit however the array is turned, so check it against true north.',
    turns &&
      !isOpen &&
      `These paths would also fit a y axis that points ${describeTurns(turns)} of north, or the opposite way.`,
  ];
  return notes.filter((note) => typeof note === 'string');
}
