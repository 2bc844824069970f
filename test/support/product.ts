// Runs the built command as a user would.
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const DEADLINE_MS = 90_000;

export interface Exit {
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface Product {
  pid: number;
  /** All that it has written to standard error so far. */
  stderr(): string;
  /** Its JSON log lines so far. */
  logs(): any[];
  /** Where `run` or `demo` serves HTTP, once it does; so `--http 127.0.0.1:0` will do. */
  url(): Promise<string>;
  /** Waits until `/readyz` answers 200. */
  ready(): Promise<void>;
  /** The sum of a metric's series that have these labels. */
  metric(name: string, labels?: Record<string, string>): Promise<number>;
  exited: Promise<Exit>;
  /** SIGTERM. */
  stop(): Promise<Exit>;
  /** SIGKILL; harmless once it has ended. */
  kill(): Promise<Exit>;
}

/** Polls until `find` gives something truthy. */
export async function until<T>(find: () => T | Promise<T>, what: string, deadlineMs = DEADLINE_MS) {
  for (const startMs = performance.now(); performance.now() - startMs < deadlineMs; await sleep(50)) {
    const found = await find();
    if (found) return found;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

export function startProduct(
  args: string[],
  env: Record<string, string> = {},
  build = process.env.FRINGEWATCH_TEST_BUILD!,
): Product {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('FRINGEWATCH_'));
  const child = spawn(process.execPath, [join(build, 'cli.js'), ...args], {
    env: { ...Object.fromEntries(inherited), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const abandon = () => child.kill('SIGKILL');
  process.setMaxListeners(0).on('exit', abandon);
  let ended = false;
  const exited = new Promise<Exit>((resolve) =>
    child.on('close', (code) => {
      ended = true;
      process.off('exit', abandon);
      resolve({ code, ...output });
    }),
  );

  const logs = () =>
    output.stderr
      .split('\n')
      .slice(0, -1)
      .flatMap((line) => (line.startsWith('{') ? [JSON.parse(line)] : []));
  const whileAlive = <T>(find: () => T | Promise<T>, what: string) =>
    until(() => (ended ? Promise.reject(new Error('It has exited')) : find()), what).catch((error) => {
      throw new Error(`${error.message}:\n${output.stderr}`);
    });
  const url = (): Promise<string> => whileAlive(() => logs().find(({ msg }) => msg === 'Started')?.url, 'the start');
  const signal = (name: NodeJS.Signals) => {
    child.kill(name);
    return exited;
  };

  return {
    pid: child.pid!,
    stderr: () => output.stderr,
    logs,
    url,
    exited,
    async ready() {
      const address = `${await url()}/readyz`;
      await whileAlive(async () => (await (await fetch(address)).json()).ok, '/readyz');
    },
    async metric(name, labels = {}) {
      const wanted = Object.entries(labels).map(([label, value]) => `${label}="${value}"`);
      return (await (await fetch(`${await url()}/metrics`)).text())
        .split('\n')
        .filter((line) => line.split(/[{ ]/)[0] === name && wanted.every((label) => line.includes(label)))
        .reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    },
    stop: () => signal('SIGTERM'),
    kill: () => signal('SIGKILL'),
  };
}
