import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Address, messageOf, type SerialConfig } from '@fringewatch/contracts';
import pTimeout from 'p-timeout';
import type { Connection } from './feed.ts';

const CONNECT_LIMIT_MS = 10_000;
const EXIT_LIMIT_MS = 2000;
const SERIAL_PROBE_MS = 500;
const KEPT_ERROR_CHARACTERS = 300;

export const addressText = ({ host, port }: Address): string =>
  host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;

export async function openSocket(address: Address, signal: AbortSignal): Promise<Socket> {
  const socket = connect({ ...address, noDelay: true, keepAlive: true, keepAliveInitialDelay: 10_000 });
  // Whoever reads the socket sees its error; one that comes in between must not end the process.
  socket.on('error', () => undefined);
  try {
    await pTimeout(once(socket, 'connect'), { milliseconds: CONNECT_LIMIT_MS, signal, message: 'no answer' });
    return socket;
  } catch (error) {
    socket.destroy();
    // A name with several addresses fails with an empty message.
    const cause = messageOf(error) || (error as NodeJS.ErrnoException).code;
    throw new Error(`cannot connect to ${addressText(address)}: ${cause}`, { cause: error });
  }
}

export async function openTcp(address: Address, signal: AbortSignal): Promise<Connection> {
  const socket = await openSocket(address, signal);
  return {
    stream: socket,
    joinsMidLine: true,
    ending: () => Promise.resolve(`${addressText(address)} closed the connection`),
    close: () => Promise.resolve(void socket.destroy()),
  };
}

function serialError({ message }: Error): Error {
  const advice = message.includes('Permission denied') ? '; on Linux, add the user to the group dialout' : '';
  return new Error(message.replace(/^Error:? /, '') + advice);
}

export async function openSerial({ baudRate, framing }: SerialConfig, path: string): Promise<Connection> {
  // A native module, which sites without a serial port should neither wait for nor depend on.
  const { SerialPort } = await import('serialport');
  const port = new SerialPort({
    path,
    baudRate,
    dataBits: Number(framing[0]) as 5 | 6 | 7 | 8,
    parity: framing[1] === 'N' ? 'none' : framing[1] === 'E' ? 'even' : 'odd',
    stopBits: Number(framing[2]) as 1 | 2,
    autoOpen: false,
  });
  await new Promise<void>((resolve, reject) => port.open((error) => (error ? reject(serialError(error)) : resolve())));
  port.on('error', () => undefined);
  // Pulled between two reads, a port reads as empty for ever and serialport spins on it. Any other call fails.
  const close = (): Promise<void> => new Promise((resolve) => (port.isOpen ? port.close(() => resolve()) : resolve()));
  const probe = setInterval(() => port.drain((error) => void (error && close())), SERIAL_PROBE_MS).unref();
  // An unplugged port closes without ending its stream.
  const unplugged = `${path} was disconnected`;
  port.prependOnceListener('close', () => {
    clearInterval(probe);
    port.destroy(new Error(unplugged));
  });
  return {
    stream: port,
    joinsMidLine: true,
    ending: () => Promise.resolve(unplugged),
    close,
  };
}

/** They hold the servers' passwords. */
const withoutOurSettings = (environment: NodeJS.ProcessEnv): NodeJS.ProcessEnv =>
  Object.fromEntries(Object.entries(environment).filter(([name]) => !name.startsWith('FRINGEWATCH_')));

export async function openProcess(
  [program, ...args]: string[],
  folder: string,
  environment: Record<string, string> = {},
): Promise<Connection> {
  const child = spawn(program, args, {
    cwd: folder,
    // Python holds back what it prints to a pipe, which would give readings the wrong time.
    env: { PYTHONUNBUFFERED: '1', ...withoutOurSettings(process.env), ...environment },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const exited = new Promise<void>((resolve) => child.once('exit', () => resolve()));
  const closed = new Promise<void>((resolve) => child.once('close', () => resolve()));
  const awhile = (): Promise<void> => sleep(EXIT_LIMIT_MS, undefined, { ref: false });
  try {
    await once(child, 'spawn');
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new Error(`cannot start ${program}: ${missing ? 'no such program' : messageOf(error)}`, { cause: error });
  }
  // A program that has changed its user can't be signalled, and ends only when it next prints.
  child.on('error', () => undefined);
  let lastWords = '';
  child.stderr.on(
    'data',
    (bytes: Buffer) => (lastWords = (lastWords + bytes.toString()).slice(-KEPT_ERROR_CHARACTERS)),
  );
  return {
    stream: child.stdout,
    joinsMidLine: false,
    async ending() {
      await Promise.race([closed, awhile()]);
      const outcome = child.signalCode ?? (child.exitCode === null ? 'its output closed' : `status ${child.exitCode}`);
      return [`${program} ended with ${outcome}`, lastWords.replace(/\s+/g, ' ').trim()].filter(Boolean).join(': ');
    },
    // The next start needs the device, so this waits until the process has let go of it.
    async close() {
      child.stdout.destroy();
      child.stderr.destroy();
      for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
        child.kill(signal);
        await Promise.race([exited, awhile()]);
      }
    },
  };
}
