import { loadSite } from '@fringewatch/formats';
import type { ListedAlert } from '@fringewatch/web';
import { type Command, Option } from 'commander';
import { ApiClient, urlOption } from '../operating/client.ts';
import { note, print, printable } from '../output.ts';

interface Flags {
  acknowledge?: string;
  accept?: string;
  comment?: string;
  url?: string;
}

export function define(command: Command): void {
  command
    .argument('<site>', 'the site file')
    .option('--acknowledge <id>', 'say that you are looking into this alert')
    .addOption(
      new Option('--accept <id>', 'close this alert, taking its cause for the new normal').conflicts('acknowledge'),
    )
    .option('--comment <text>', 'recorded with the acknowledgement or acceptance')
    .addOption(urlOption())
    .action(alerts);
}

async function alerts(sitePath: string, { acknowledge, accept, comment, url }: Flags): Promise<void> {
  const client = new ApiClient((await loadSite(sitePath)).id, url);
  for (const [action, id] of Object.entries({ acknowledge, accept })) {
    if (id !== undefined) await client.call('POST', `alerts/${encodeURIComponent(id)}/${action}`, { comment });
  }
  const { items } = await client.call<{ items: ListedAlert[] }>('GET', 'alerts');
  const rowOf = ({ id, time, severity, message, acknowledged, silenced }: ListedAlert): string =>
    [
      id,
      time,
      severity?.padEnd(8),
      message,
      acknowledged && `(acknowledged by ${acknowledged.by})`,
      silenced && '(silenced)',
    ]
      .filter(Boolean)
      .join('  ');
  await print(items.map((alert) => `${printable(rowOf(alert))}\n`).join(''));
  if (items.length === 0) note('No alert is open.');
}
