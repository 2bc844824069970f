import type { InstrumentConfig, LinesConfig, MqttConfig, ScpiConfig, SpectrumConfig } from './instruments.ts';
import type { Site } from './site/site.ts';
import { allWires, COLUMN_ROLES, fillIn, isLines, portWires, statedPorts, type Wire } from './wiring.ts';

type Ports = Pick<Site, 'ports'>;
type Tuning = { frequenciesHz?: number[] };
type Timing = { sweep?: { periodSeconds?: number } };

export interface SourceProblem {
  /** From the top of the site file, such as ['sources', 0, 'ports']. */
  path: (string | number)[];
  message: string;
}

type Problem = [key: string, message: string];

/** What is wrong with a site's sources beyond their shape. */
export function checkSources(site: Pick<Site, 'ports' | 'sources'> & Timing & Tuning): SourceProblem[] {
  const readers = new Map<string, number>();
  const names = new Set<string>();
  return site.sources.flatMap((config, index) => {
    if (config.kind === 'file') return [];
    if (config.kind === 'simulator') {
      const strays = config.faults.filter(({ port }) => !site.ports.some(({ id }) => id === port));
      return strays.map(({ port }) => ({ path: ['sources', index, 'faults'], message: lacking(port) }));
    }
    const problems = [...portProblems(config, site), ...scaleProblems(config, site), ...kindProblems(config, site)];
    problems.push(...periodProblems(config, site));
    if (config.kind === 'scpi') problems.push(...tuningProblems(config, site));
    if (config.name && names.has(config.name)) problems.push(['name', `another source is named "${config.name}"`]);
    if (config.name) names.add(config.name);

    const ports = statedPorts(config, site);
    const shared = ports.find((port) => readers.has(port));
    if (shared) {
      problems.push(['ports', `source ${readers.get(shared)} also reads "${shared}"; give each source its own ports`]);
    }
    for (const port of ports) readers.set(port, index + 1);
    return problems.map(([key, message]) => ({ path: ['sources', index, key], message }));
  });
}

function periodProblems(config: InstrumentConfig, site: Ports & Timing): Problem[] {
  const unsynchronised =
    'offsetDb' in config || (config.kind === 'scpi' && portWires(config, site).length < site.ports.length);
  if (!unsynchronised || site.sweep?.periodSeconds !== undefined) return [];
  return [['kind', 'several instruments make one sweep only by the clock, so the site needs sweep.periodSeconds']];
}

function tuningProblems({ meter: { read, trace } }: ScpiConfig, { frequenciesHz = [] }: Tuning): Problem[] {
  const isTuned = read.includes('{frequency}');
  if (trace && isTuned) return [['meter', 'give either a trace, or {frequency} in read']];
  if (!trace) {
    return isTuned || frequenciesHz.length < 2 ? [] : [['meter', 'a band needs a trace, or {frequency} in read']];
  }
  const stepHz = (trace.stopHz - trace.startHz) / (trace.points - 1);
  const points = frequenciesHz.map((hz) => Math.round((hz - trace.startHz) / stepHz));
  const outside = points.findIndex((point) => point < 0 || point >= trace.points);
  if (outside >= 0) return [['meter', `the site's ${frequenciesHz[outside]} Hz is outside the trace`]];
  const shared = points.findIndex((point, index) => point === points[index - 1]);
  return shared < 0
    ? []
    : [
        [
          'meter',
          `the trace has one point for ${frequenciesHz[shared]} Hz and the frequency below; give it more points`,
        ],
      ];
}

const repeated = (values: string[]): string | undefined =>
  values.find((value, index) => values.indexOf(value) !== index);

function portProblems(config: InstrumentConfig, site: Ports): Problem[] {
  const known = new Set(site.ports.map(({ id }) => id));
  const ports = portWires(config, site).map(({ port }) => port);
  const problems = ports.filter((port) => !known.has(port)).map((port): Problem => ['ports', lacking(port)]);
  const twice = repeated(ports);
  if (ports.length === 0) problems.push(['ports', 'name at least one port']);
  if (twice) problems.push([config.ports ? 'ports' : 'columns', `"${twice}" is listed twice`]);
  if ('reference' in config && config.reference && known.has(config.reference.port)) {
    problems.push(['reference', `"${config.reference.port}" is a port of the array; give the reference another name`]);
  }
  return problems;
}

const lacking = (port: string): string => `the site has no port "${port}"`;

function scaleProblems(config: InstrumentConfig, site: Ports): Problem[] {
  if ('offsetDb' in config) return [];
  const ports = allWires(config, site).map(({ port }) => port);
  const problems = Object.keys(config.curves ?? {})
    .filter((port) => !ports.includes(port))
    .map((port): Problem => ['curves', `this source reads no port "${port}"`]);
  if (config.unit && config.curve) problems.push(['unit', 'give either unit or curve']);
  const bare = config.curves && !config.curve && !config.unit && ports.find((port) => !config.curves?.[port]);
  if (bare) problems.push(['curves', `"${bare}" has no curve; add one, or a curve or unit for the other ports`]);
  return problems;
}

function kindProblems(config: InstrumentConfig, site: Ports): Problem[] {
  if (isLines(config)) return columnProblems(config, site);
  if (config.kind === 'scpi') return switchProblems(config, site);
  if (config.kind === 'mqtt') return mqttProblems(config, site);
  return spectrumProblems(config, site);
}

/** Two ports that give the same texts would be read from the same place. */
function unparted(key: string, templates: string[], wires: Wire[]): Problem[] {
  const texts = wires.map((wire) => JSON.stringify(templates.map((template) => fillIn(template, wire))));
  const twice = repeated(texts);
  if (!twice) return [];
  const [first, second] = wires.filter((_, index) => texts[index] === twice).map(({ port }) => port);
  return [[key, `this is the same for "${first}" and "${second}"; use {port}, or {channel} with a channel for each`]];
}

function columnProblems(config: LinesConfig, site: Ports): Problem[] {
  const wires = allWires(config, site);
  const problems = unparted('ports', ['{channel}'], portWires(config, site));
  const { columns } = config;
  if (!columns) return problems;
  const isPort = (column: string): boolean => wires.some(({ port }) => port === column);
  for (const column of columns) {
    if (!isPort(column) && !COLUMN_ROLES.some((role) => role === column)) {
      problems.push(['columns', `"${column}" is neither a port of this source nor one of ${COLUMN_ROLES.join(', ')}`]);
    }
  }
  const twice = repeated(columns.filter((column) => column !== 'skip' && !isPort(column)));
  if (twice) problems.push(['columns', `"${twice}" is listed twice`]);
  if (Object.keys(config.where ?? {}).some((name) => !columns.includes(name)))
    problems.push(['where', 'with columns, list the field that tells senders apart as sender, and name that here']);
  const long = columns.includes('port') && columns.includes('power');
  if (!long && (columns.includes('port') || columns.includes('power') || !columns.some(isPort))) {
    problems.push(['columns', 'name ports, or both port and power']);
  }
  if (!long && config.reference && !columns.includes(config.reference.port)) {
    problems.push(['columns', `the reference "${config.reference.port}" needs a column`]);
  }
  return problems;
}

function switchProblems(config: ScpiConfig, site: Ports): Problem[] {
  const problems = unparted('switch', [...config.switch.select, config.meter.read], portWires(config, site));
  const { reference, ports } = config;
  if (reference?.read === config.meter.read) problems.push(['reference', 'its read is the same query as meter.read']);
  if (reference && !reference.read && !reference.channel && ports && !Array.isArray(ports)) {
    problems.push(['reference', 'give its channel on the switch, or the query that reads it']);
  }
  return problems;
}

function mqttProblems(config: MqttConfig, site: Ports): Problem[] {
  const problems = unparted(
    'topic',
    [config.topic, config.value ?? '', ...Object.values(config.where ?? {}).flat()],
    allWires(config, site),
  );
  const wild = allWires(config, site).find((wire) => /[+#]/.test(fillIn(config.topic, wire)));
  if (wild) problems.push(['topic', `the topic of "${wild.port}" would hold a wildcard`]);
  if (config.passwordEnv && config.passwordFile) problems.push(['passwordFile', 'give this or passwordEnv, not both']);
  if (config.time && !config.value) problems.push(['time', 'a payload with a time needs a path to its value too']);
  if (config.frequency && !config.value) {
    problems.push(['frequency', 'a payload with a frequency needs a path to its value too']);
  }
  if (config.where && !config.value) problems.push(['where', 'a payload with fields needs a path to its value too']);
  if (config.timeFormat && !config.time) problems.push(['timeFormat', 'give the path to the time as well']);
  for (const key of ['username', 'passwordEnv', 'passwordFile', 'caFile'] as const) {
    if (config[key] && !config.url) problems.push([key, 'this is for another broker, so it needs a url']);
  }
  return problems;
}

function spectrumProblems(config: SpectrumConfig, site: Ports): Problem[] {
  const wires = allWires(config, site);
  if (config.path && !config.command) return unparted('path', [config.path], wires);
  if (!config.command || config.path) return [['kind', 'give either a command to run or the path of saved logs']];
  return config.follow ? [['follow', 'only a path can be followed']] : unparted('command', config.command, wires);
}
