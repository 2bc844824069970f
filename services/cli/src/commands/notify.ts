import { InputError, SEVERITIES, type Severity } from '@fringewatch/contracts';
import { loadSite } from '@fringewatch/formats';
import { sendTestAlert } from '@fringewatch/notifier';
import { type Command, Option } from 'commander';
import { print } from '../output.ts';
import { DEFAULT_PAGE_URL, pageUrlOf } from '../run/page-url.ts';

export function define(command: Command): void {
  command
    .argument('<site>', 'the site file')
    .addOption(new Option('--severity <severity>', "the test alert's severity").choices(SEVERITIES).default('warning'))
    .action(notify);
}

async function notify(sitePath: string, { severity }: { severity: Severity }): Promise<void> {
  const site = await loadSite(sitePath);
  const pageUrl = pageUrlOf(process.env.FRINGEWATCH_PUBLIC_URL || DEFAULT_PAGE_URL);
  const sent = await sendTestAlert(site, process.env, { severity, pageUrl });
  if (sent.length === 0) throw new InputError(`${sitePath} has no webhooks, emails or alertmanagers.`);
  await print(
    sent
      .map(
        ({ name, outcome }) =>
          `${name}: ${outcome.kind === 'delivered' ? 'delivered' : `not delivered, ${outcome.cause}`}\n`,
      )
      .join(''),
  );
  const failed = sent.filter(({ outcome }) => outcome.kind !== 'delivered');
  if (failed.length > 0)
    throw new Error(`${failed.length} of ${sent.length} destinations did not take the test alert.`);
}
