import { DEFAULT_RETENTION } from '@fringewatch/archive/retention';
import { DEFAULT_SITE_LIMIT_MB, LOG_LEVELS, type LogLevel, type Role, ROLES } from '@fringewatch/runtime';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { wholeNumber } from '../options.ts';
import { pageUrlOf } from './page-url.ts';

export interface RunFlags {
  only?: Role[];
  workers?: number;
  mqtt?: string;
  mqttListen: string;
  redis?: string;
  influx?: string;
  recordEverySweep?: boolean;
  http: string;
  publicUrl?: string;
  allowHosts?: string[];
  users?: string;
  dataDir?: string;
  archiveDays: number;
  archiveLimitMb?: number;
  logLimitMb: number;
  spoolLimitMb?: number;
  instance?: string;
  watchdog?: boolean;
  logLevel: LogLevel;
}

const SECRETS_HELP = `
Credentials and TLS come from the environment. SERVER is MQTT, REDIS or INFLUX:
  FRINGEWATCH_SERVER_USERNAME
  FRINGEWATCH_SERVER_PASSWORD      or FRINGEWATCH_SERVER_PASSWORD_FILE
  FRINGEWATCH_SERVER_CA_FILE       the authority to trust, for mqtts://, rediss:// and https://
  FRINGEWATCH_SERVER_CERT_FILE     with FRINGEWATCH_SERVER_KEY_FILE: this process's certificate
Without --mqtt, the MQTT variables set the embedded broker's own login and certificate.
With FRINGEWATCH_HTTP_CERT_FILE and FRINGEWATCH_HTTP_KEY_FILE, the page is served over TLS.

SIGHUP reads the site files and the certificates again.`;

function roleList(text: string): Role[] {
  const names = text.split(',').map((name) => name.trim());
  const unknown = names.find((name) => !ROLES.includes(name as Role));
  if (unknown !== undefined) throw new InvalidArgumentError(`"${unknown}" is not one of ${ROLES.join(', ')}.`);
  return ROLES.filter((role) => names.includes(role));
}

function hostList(text: string): string[] {
  const names = text.split(',').map((name) => name.trim());
  const bad = names.find((name) => !/^[\p{L}\d_.-]+(:\d+)?$/u.test(name));
  if (bad !== undefined) throw new InvalidArgumentError(`"${bad}" is not a host's name, such as rf.example.org.`);
  return names;
}

/** The flags of `run` and `demo`. Each can also be set in the environment. */
export function addRunOptions(command: Command): Command {
  const options = [
    new Option('--mqtt <url>', 'the MQTT broker, as mqtt://host:1883 (default: the embedded one)'),
    new Option('--mqtt-listen <host:port>', 'where the embedded broker listens').default('127.0.0.1:1883'),
    new Option('--redis <url>', 'keep the log in Redis, as redis://host:6379 (default: SQLite in the data directory)'),
    new Option(
      '--influx <url>',
      'record in InfluxDB, as http://host:8086/DATABASE; the database is created if missing',
    ),
    new Option('--record-every-sweep', "record each port's power at every sweep, not once a minute"),
    new Option('--http <host:port>', 'where to serve the page, the API, /healthz, /readyz and /metrics').default(
      '127.0.0.1:8080',
    ),
    new Option('--public-url <url>', "the page's address in alerts' links (default: from --http)").argParser(pageUrlOf),
    new Option(
      '--allow-hosts <names>',
      "other names that the server is reached under, besides this computer's and that of --public-url",
    ).argParser(hostList),
    new Option('--users <file>', 'require a login for the page and the API; "fringewatch user" makes the file'),
    new Option('--archive-days <days>', 'how long readings and estimates are kept')
      .argParser(wholeNumber(1, 36_500))
      .default(DEFAULT_RETENTION.days),
    new Option(
      '--archive-limit-mb <size>',
      'the most that the archive may hold (default: a quarter of its room on the disk)',
    ).argParser(wholeNumber(1)),
    new Option(
      '--data-dir <dir>',
      "where to keep the archive, the log and the spool (default: the user's state directory)",
    ),
    new Option('--only <roles>', `run only these roles, separated by commas: ${ROLES.join(', ')}`).argParser(roleList),
    new Option('--workers <count>', 'solver threads (default: one per core, up to 4)').argParser(wholeNumber(1, 256)),
    new Option('--log-limit-mb <size>', 'how much unfinished work the log may hold per site')
      .argParser(wholeNumber(1))
      .default(DEFAULT_SITE_LIMIT_MB),
    new Option(
      '--spool-limit-mb <size>',
      'how much acquisition may hold per site until windowing confirms it',
    ).argParser(wholeNumber(1)),
    new Option('--instance <name>', "this process's name in status and health (default: host name and HTTP port)"),
    new Option('--watchdog', 'exit when /healthz fails, for a supervisor to restart the process'),
    new Option('--log-level <level>', 'the least severe messages to print').choices(LOG_LEVELS).default('info'),
  ];
  for (const option of options) {
    const variable = `FRINGEWATCH_${option.name().toUpperCase().replaceAll('-', '_')}`;
    // Compose passes an unset variable on as empty. And commander would take any value for a switch, even `false`, as on.
    const unset = option.isBoolean() ? /^(|0|false|no|off)$/i : /^$/;
    if (!unset.test(process.env[variable] ?? 'absent')) option.env(variable);
    command.addOption(option);
  }
  return command.addHelpText('after', SECRETS_HELP);
}
