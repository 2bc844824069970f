import { counted, type Site } from '@fringewatch/contracts';
import type { Assessment } from '@fringewatch/estimation/design';
import { SPEED_OF_LIGHT_M_PER_S, USUAL_FADING } from '@fringewatch/field';
import type { Alerting } from './alert-trial.ts';
import { percent, short } from './figures.ts';
import type { Learnt } from './learning-trial.ts';
import { wrapped } from './wrapped.ts';

const LABEL_WIDTH = 14;

export function assessmentText(
  site: Site,
  assessment: Assessment,
  advice: readonly string[],
  learnt?: Learnt,
  alerting?: Alerting,
): string {
  const rows: [string, string | undefined][] = [
    ['Site', `${site.id}: no errors`],
    ['Array', arrayText(assessment)],
    ['Resolution', resolutionText(assessment)],
    ['Depth', depthText(assessment)],
    ['Band', bandText(site, assessment)],
    ['Aliases', aliasText(assessment)],
    ['Simulated', trialText(assessment)],
    ['Imperfect', imperfectionText(assessment)],
    ['Solved', solvedText(assessment)],
    ['Precision', precisionText(assessment)],
    ['Learnt', learnt && learntText(learnt)],
    ['Bearings', bearingText(site, assessment)],
    ['Scan', scanText(site, assessment)],
    ['Alerts', alerting && alertText(alerting)],
    ['False alerts', alerting && falseAlertText(alerting)],
  ];
  const tips = advice.map((tip) => wrapped('- ', tip));
  return [
    ...rows.flatMap(([label, text]) => (text ? wrapped(label.padEnd(LABEL_WIDTH), text) : [])),
    ...(tips.length ? ['', 'Advice', ...tips] : []),
    '',
  ].join('\n');
}

function arrayText({ array }: Assessment): string {
  const lines = array.kind === 'plane' && array.lines > 0 ? ` in ${counted(array.lines, 'line')}` : '';
  const size = `${short(array.spanM, 3)} m (${short(array.spanWavelengths)} wavelengths)`;
  return `${array.ports} ports${lines} ${array.kind === 'solid' ? 'in three dimensions' : `on a ${array.kind}`}, spanning ${size}`;
}

function resolutionText({ array, panel, resolution }: Assessment): string {
  const [broadside, endOn] = {
    plane: ['overhead or in azimuth', 'in elevation at the horizon'],
    solid: ['overhead or in azimuth', 'in elevation at the horizon'],
    line: ['broadside', 'end on'],
    mast: ['in elevation at the horizon', 'overhead'],
  }[panel ? 'line' : array.kind];
  const { cosines, broadsideDeg, endOnDeg } = resolution;
  return `a beamwidth of ${short(cosines)} in direction cosines: ${short(broadsideDeg)}° ${broadside}, ${short(endOnDeg)}° ${endOn}`;
}

function depthText({ depth, panel }: Assessment): string | undefined {
  const sides = "it can't tell a path from its image on the other side";
  if (!depth) return panel && `none: ${sides}`;
  const size = `${short(depth.wavelengths)} wavelengths`;
  if (!depth.fixesBearings)
    return `${size}: modelled, but too little to replace an anchor${panel ? `, and often ${sides}` : ''}`;
  return `${size}: tells above from below, and four paths fix their own bearings up to the opposite side; three leave two answers more`;
}

function bandText({ anchor }: Site, { band }: Assessment): string | undefined {
  if (!band) return undefined;
  const repeat = band.repeatM
    ? `repeat every ${short(band.repeatM, 3)} m (${short((1e6 * band.repeatM) / SPEED_OF_LIGHT_M_PER_S, 3)} µs)`
    : 'never repeat';
  const hasRange = (anchor?.kind === 'strongest' || anchor?.kind === 'lowest') && anchor.rangeM;
  return (
    `${band.frequencies} frequencies resolve ${short(band.resolutionM, 3)} m of excess path, and ${repeat}; ` +
    `paths up to ${short(band.longestExcessM, 3)} m longer are searched; ` +
    (hasRange ? 'reflectors are placed' : 'placing reflectors needs a strongest or lowest anchor with rangeM')
  );
}

function aliasText({ aliasCosines, sidelobe }: Assessment): string {
  if (aliasCosines !== null) return `offsets that differ by ${short(aliasCosines, 3)} give the same readings`;
  if (!sidelobe) return 'none';
  return `none; at worst, offsets that differ by ${short(sidelobe.cosines)} give readings ${percent(sidelobe.likeness)} alike`;
}

function trialText({ trial }: Assessment): string {
  const levels = trial.paths > 1 ? ', the weaker 3 to 15 dB down' : '';
  const turning = trial.scan && trial.dopplerHz ? ` and turning at up to ${trial.dopplerHz} Hz` : '';
  return (
    `${counted(trial.frames, 'frame')} of ${counted(trial.sweeps, 'sweep')}; ${counted(trial.paths, 'path')}` +
    `${levels}${turning}; ${trial.readingNoiseDb} dB reading noise, ${trial.snrDb} dB SNR`
  );
}

function imperfectionText({ trial }: Assessment): string {
  const { gainErrorDb, slopeError, positionErrorM, couplingDb, scatterDb } = trial;
  return [
    gainErrorDb && `gains off by ${gainErrorDb} dB`,
    slopeError && `slopes off by ${short(100 * slopeError)} %`,
    positionErrorM && `places off by ${positionErrorM} m`,
    couplingDb !== undefined && `coupling at ${couplingDb} dB`,
    scatterDb !== undefined && `scatter at ${scatterDb} dB`,
  ]
    .filter(Boolean)
    .join(', ');
}

function learntText({ scenes, sweeps, fading, solved, offsetError, learningSweeps, events }: Learnt): string {
  const precision = offsetError ? `, to ${short(offsetError)} in direction cosines` : '';
  const learning = learningSweeps === null ? 'most were still learning' : `learning took ${learningSweeps} sweeps`;
  return (
    `as in run, over ${counted(scenes, 'scene')} of ${sweeps} sweeps with ${fading} paths: ${percent(solved)} of the last ` +
    `sweeps had the right directions${precision}; ${learning}; ${counted(events, 'false alarm')}`
  );
}

function alertText({ scenes, conditions, intervalSeconds, weakestByScene, weakestDb, delaySeconds }: Alerting): string {
  const { fading, dopplerSpreadHz = USUAL_FADING.dopplerSpreadHz, patternErrorDb, gainErrorDb } = conditions;
  const paths =
    fading === 'wandering'
      ? `phases that turn a radian in ${short(1 / (2 * Math.PI * dopplerSpreadHz))} s`
      : `${fading} paths`;
  const answer =
    weakestDb === null
      ? 'in most scenes, no new reflection was reported'
      : `a new reflection ${-weakestDb} dB under the strongest path is reported after ${short(delaySeconds ?? 0, 3)} s`;
  const each =
    scenes > 1
      ? ` (by scene: ${weakestByScene.map((levelDb) => (levelDb === null ? 'none' : -levelDb)).join(', ')})`
      : '';
  return (
    `${answer}${each}; with a sweep every ${short(intervalSeconds, 3)} s, ${paths}, ` +
    `patterns off by ${patternErrorDb} dB and gains by ${gainErrorDb} dB`
  );
}

function falseAlertText({ quietSeconds, falseAlerts, falseAlertsPerMonth, mostFalseAlertsPerMonth }: Alerting): string {
  const seen = `in ${short(quietSeconds / 3600)} quiet hours`;
  return mostFalseAlertsPerMonth === undefined
    ? `${falseAlerts} ${seen}, which is about ${short(falseAlertsPerMonth, 1)} a month`
    : `none ${seen}, which shows only that there are under ${short(mostFalseAlertsPerMonth)} a month; --quiet-hours simulates longer`;
}

function solvedText({ outcome, solvedIfStill }: Assessment): string {
  const still = solvedIfStill === undefined ? '' : `, or ${percent(solvedIfStill)} if the paths' phases never change`;
  return `${percent(outcome.solved)} of frames${still}; ${percent(outcome.misleading)} were wrong yet "ok"`;
}

function precisionText({ outcome: { error } }: Assessment): string {
  const parts: [number | null, string][] = [
    [error.levelDb, ' dB in level'],
    [error.offset, ' in direction cosines'],
    [error.azimuthDeg, '° in azimuth'],
    [error.elevationDeg, '° in elevation'],
    [error.excessPathM, ' m in excess path'],
  ];
  const known = parts.flatMap(([value, unit]) => (value ? `${short(value)}${unit}` : []));
  return known.length > 0
    ? `${known.join(', ')} (RMS, of the weaker paths)`
    : 'unknown: no scene with a second path was solved';
}

function bearingText({ anchor }: Site, { array, depth, outcome, trial }: Assessment): string {
  if (!anchor && !depth?.fixesBearings) return 'relative only: the site has no anchor';
  if (outcome.solved === 0) return 'unknown: no frame was solved';
  if (array.kind === 'line' && trial.paths > 1 && outcome.error.azimuthDeg === null)
    return 'none: one line gives only offsets along it';
  const only = array.kind === 'mast' ? '; elevation only' : '';
  return `absolute in ${percent(outcome.placed)} of solved frames, by the ${anchor ? `${anchor.kind} anchor` : "array's depth"}${only}`;
}

function scanText({ model }: Site, { trial: { scan, dopplerHz }, stillHz }: Assessment): string {
  if (!scan || stillHz === null) return 'all ports are taken to be read at once; behind a switch, give --scan-seconds';
  const limit = `${short(scan.seconds)} s in ${scan.order} order, quick enough for paths that turn at up to ${short(stillHz)} Hz`;
  if (!dopplerHz) return `${limit}; give --doppler-hz to try faster ones`;
  if (dopplerHz <= stillHz) return `${limit}, and so for ${dopplerHz} Hz`;
  return `${limit}; too slow for ${dopplerHz} Hz${model.maxDopplerHz >= dopplerHz ? ', so Doppler is fitted' : ''}`;
}
