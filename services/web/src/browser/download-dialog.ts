import { clockOf } from '@fringewatch/views';
import { html } from '@fringewatch/views/browser';
import { field, note, openDialog } from './dialog.ts';
import { send } from './request.ts';

const KINDS = {
  report: 'Report (HTML)',
  readings: 'Readings (CSV)',
  estimates: 'Estimates (CSV)',
  events: 'Events (CSV)',
};
const [MINUTE_MS, DAY_MS] = [60_000, 86_400_000];
/** Long enough for the browser to have read the file. */
const KEPT_MS = 60_000;

/** It offers the day up to `lastMs`, the time of the site's latest sweep. */
export function askToDownload(site: string, timeZone: string, lastMs: number): void {
  const timeInput = (timeMs: number): HTMLInputElement =>
    html('input', {
      type: 'datetime-local',
      required: '',
      value: clockOf(timeZone)(timeMs).slice(0, -3).replace(' ', 'T'),
    });
  const [from, to] = [lastMs + MINUTE_MS - DAY_MS, lastMs + MINUTE_MS].map(timeInput);
  const kind = html('select', {}, ...Object.entries(KINDS).map(([value, title]) => html('option', { value }, title)));

  async function download(): Promise<void> {
    if (from.value >= to.value) throw new Error('The period must end after it starts.');
    const query = new URLSearchParams({ from: from.value, to: to.value });
    const route = `api/v1/sites/${encodeURIComponent(site)}`;
    // Data may be larger than a page can hold, so the browser fetches it straight into its file.
    if (kind.value !== 'report')
      return html('a', { href: `${route}/export?what=${kind.value}&${query}`, download: '' }).click();
    const href = URL.createObjectURL(await (await send('GET', `${route}/report?${query}`)).blob());
    html('a', { href, download: `${site}-report.html` }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
  }

  openDialog({
    title: 'Download a period',
    content: [
      field('What', kind),
      field(`From (${timeZone})`, from),
      field(`To (${timeZone})`, to),
      note('A long period’s report takes minutes to make.'),
    ],
    action: { name: 'Download', run: download },
  });
}
