import { dirname, isAbsolute, join, resolve } from 'node:path';
import {
  describeProblem,
  InputError,
  keyOf,
  type Problem,
  portIdsOf,
  type Site,
  siteOrProblems,
  siteSchema,
} from '@fringewatch/contracts';
import { bytesOf, faultAt, openFile } from '../text/file.ts';
import { linesOf } from '../text/lines.ts';
import { pathProblems } from './path-problems.ts';
import { readCalibration, readPorts } from './port-tables.ts';
import { typedValues } from './typed-values.ts';
import { parseTree } from './yaml-tree.ts';

const LARGEST_SITE_FILE = 1 << 20;
const MOST_SHOWN = 30;

/** Reads a site file and the files that it names. One InputError lists all that is wrong, by file, line and key. */
export async function loadSite(path: string, { calibrated = true } = {}): Promise<Site> {
  const tree = parseTree(await readText(path), path);
  if (!('entries' in tree))
    throw faultAt(path, tree.line, 'this is no site file: expected keys such as "site:" and "ports:"');
  const { value, problems, lines } = typedValues(tree, siteSchema);
  const keys = value as Record<string, unknown>;

  const unread: Problem[] = [];
  const writeOut = async (key: string, read: (file: string) => Promise<unknown>): Promise<void> => {
    const file = keys[key];
    if (typeof file !== 'string' || file === '') return;
    try {
      // A site file written on Windows may part folders with backslashes.
      keys[key] = await read(isAbsolute(file) ? file : join(dirname(path), ...file.split('\\')));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      unread.push(...error.message.split('\n').map((message) => ({ path: [key], message })));
    }
  };
  await writeOut('ports', readPorts);
  const ids = portIdsOf(keys);
  if (!calibrated) delete keys.calibration;
  else if (ids) await writeOut('calibration', async (file) => Object.fromEntries(await readCalibration(file, ids)));
  else if (typeof keys.calibration === 'string') delete keys.calibration;

  const site = siteOrProblems(keys, resolve(dirname(path)));
  const reported = new Set([...problems, ...unread].map((problem) => keyOf(problem.path)));
  const all = [
    ...problems,
    ...unread,
    ...(Array.isArray(site) ? site : await pathProblems(site)).filter((problem) => !reported.has(keyOf(problem.path))),
  ];
  if (all.length === 0 && !Array.isArray(site)) return site;
  throw new InputError(listed(all, path, lines));
}

async function readText(path: string): Promise<string> {
  const file = await openFile(path);
  try {
    let text = '';
    const cutOff = (): never => {
      throw faultAt(path, null, 'the gzip data ends early');
    };
    for await (const { lines } of linesOf(bytesOf(file), path, cutOff)) {
      text += `${lines.join('\n')}\n`;
      if (text.length > LARGEST_SITE_FILE)
        throw faultAt(path, null, 'a site file is at most 1 MiB; is this the right file?');
    }
    return text;
  } finally {
    await file.close();
  }
}

function listed(problems: Problem[], path: string, lines: Map<string, number>): string {
  const lineOf = (keys: Problem['path']): number | null =>
    keys.length ? (lines.get(keyOf(keys)) ?? lineOf(keys.slice(0, -1))) : null;
  const messages = problems
    .map((problem) => ({ problem, line: lineOf(problem.path) }))
    .sort((a, b) => (a.line ?? Number.MAX_VALUE) - (b.line ?? Number.MAX_VALUE))
    .map(({ problem, line }) => faultAt(path, line, describeProblem(problem)).message);
  if (messages.length === 1) return messages[0];
  const more = messages.length > MOST_SHOWN ? [`and ${messages.length - MOST_SHOWN} more`] : [];
  return [`${messages.length} problems in ${path}`, ...messages.slice(0, MOST_SHOWN), ...more].join('\n  ');
}
