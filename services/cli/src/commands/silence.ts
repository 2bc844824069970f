import { InputError, type Silence } from '@fringewatch/contracts';
import { loadSite } from '@fringewatch/formats';
import { type Command, InvalidArgumentError, Option } from 'commander';
import ms, { type StringValue } from 'ms';
import { ApiClient, urlOption } from '../operating/client.ts';
import { timeOf } from '../operating/options.ts';
import { note, print, printable } from '../output.ts';

interface Flags {
  for?: number;
  until?: string;
  from?: string;
  types?: string[];
  ports?: string[];
  comment?: string;
  end?: string;
  url?: string;
}

function durationMs(text: string): number {
  // A bare number would be taken for milliseconds.
  const lengthMs = /[a-z]$/i.test(text) ? ms(text as StringValue) : NaN;
  if (!(lengthMs > 0 && lengthMs < 1e14)) throw new InvalidArgumentError('Give a length such as 30m, 2h or 1d.');
  return lengthMs;
}

const list = (text: string): string[] => text.split(',').map((name) => name.trim());

const rowOf = ({ id, from, until, by, types, ports, comment }: Silence): string =>
  `${printable([id, `${from} to ${until}`, `by ${by}`, types?.join(','), ports?.join(','), comment].filter(Boolean).join('  '))}\n`;

export function define(command: Command): void {
  command
    .description("Hold back a running site's notifications for a time. Without flags, list its silences.")
    .argument('<site>', 'the site file')
    .addOption(
      new Option('--for <length>', 'how long the silence lasts, such as 30m, 2h or 1d')
        .argParser(durationMs)
        .conflicts('until'),
    )
    .option('--until <time>', "when it ends; a time without a zone is in the site's zone")
    .option('--from <time>', 'when it begins (default: now)')
    .option('--types <type,...>', 'silence only these types of event', list)
    .option('--ports <port,...>', "silence only these ports' events", list)
    .option('--comment <text>', 'the reason for the silence')
    .addOption(new Option('--end <id>', 'end this silence now').conflicts(['for', 'until']))
    .addOption(urlOption())
    .action(silence);
}

async function silence(sitePath: string, { for: lengthMs, until, from, end, url, ...scope }: Flags): Promise<void> {
  const site = await loadSite(sitePath);
  const client = new ApiClient(site.id, url);
  if (lengthMs !== undefined || until !== undefined) {
    const fromMs = from === undefined ? undefined : timeOf('--from', from, site);
    const untilMs = until === undefined ? (fromMs ?? Date.now()) + (lengthMs ?? 0) : timeOf('--until', until, site);
    const times = { from: fromMs === undefined ? undefined : new Date(fromMs), until: new Date(untilMs) };
    return print(rowOf(await client.call<Silence>('POST', 'silences', { ...times, ...scope })));
  }
  if (from !== undefined || Object.keys(scope).length > 0) throw new InputError('Say how long, with --for or --until.');
  if (end !== undefined) await client.call('DELETE', `silences/${encodeURIComponent(end)}`);
  const { items } = await client.call<{ items: Silence[] }>('GET', 'silences');
  await print(items.map(rowOf).join(''));
  if (items.length === 0) note('No silence is in force or to come.');
}
