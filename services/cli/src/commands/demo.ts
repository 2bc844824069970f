import { join } from 'node:path';
import type { Command } from 'commander';
import getPort from 'get-port';
import { demoSite } from '../demo/site.ts';
import { note } from '../output.ts';
import { addRunOptions, type RunFlags } from '../run/flags.ts';
import { runPipeline } from '../run/pipeline.ts';
import { defaultDataDir } from '../run/data-dir.ts';

export function define(command: Command): void {
  addRunOptions(command);
  // Routine log lines would bury the greeting.
  command.options.find(({ long }) => long === '--log-level')?.default('warn');
  command.setOptionValueWithSource('logLevel', 'warn', 'default');
  command.action(async (flags: RunFlags) => {
    /** An address that the user chose stands, and is refused if it is taken. */
    async function listenOn(flag: 'http' | 'mqttListen'): Promise<string> {
      if (command.getOptionValueSource(flag) !== 'default') return flags[flag];
      const [host, port] = flags[flag].split(':');
      const address = `${host}:${await getPort({ host, port: Number(port) })}`;
      if (address !== flags[flag]) note(`Another program listens on ${flags[flag]}, so the demo uses ${address}.`);
      return address;
    }
    const demoFlags = {
      ...flags,
      // Apart from the data of real sites, which may be running meanwhile.
      dataDir: flags.dataDir || join(defaultDataDir(process.env), 'demo'),
      http: await listenOn('http'),
      mqttListen: flags.mqtt ? flags.mqttListen : await listenOn('mqttListen'),
    };
    await runPipeline([demoSite()], demoFlags, { onStarted: (url) => note(greeting(url)) });
  });
}

const greeting = (url: string): string => `
The fringewatch demo is running. Open

    ${url}

It watches a simulated, imperfect array of 96 ports at 10 MHz. A new path appears within half a minute, with its alert;
later one moves, one fades and a port fails. Ctrl+C stops it. For a site of your own, see "fringewatch init --help".
`;
