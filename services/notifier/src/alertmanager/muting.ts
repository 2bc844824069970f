// A silence of ours becomes one of Alertmanager's for the alerts that it already has. They then stay open there, and
// page nobody.
import type { AlertmanagerApi } from './api.ts';

const AUTHOR = 'fringewatch';
/** It is renewed at half of this, and so soon lapses if we are no longer there to end it. */
const LASTS_MS = 1_200_000;

interface ListedSilence {
  id: string;
  comment: string;
  createdBy: string;
  endsAt: string;
  matchers: { name: string; value: string }[];
  status: { state: string };
}

export class Muting {
  /** Whether Alertmanager may hold a silence of ours. */
  mayExist = false;
  private superseded: string[] = [];
  private readonly comment: string;

  constructor(
    private readonly api: AlertmanagerApi,
    private readonly site: string,
  ) {
    this.comment = `Site ${site} is silenced in fringewatch (${JSON.stringify(api.destination.labels)})`;
  }

  /** Makes a silence for just these alerts. False if that can't be done, as behind a proxy that passes only alerts. */
  async cover(alertIds: string[]): Promise<boolean> {
    this.superseded = [];
    if (alertIds.length === 0 && !this.mayExist) return true;
    const own = await this.listOwn();
    if (!own) return false;
    const pattern = alertIds.map((id) => id.replace(/[^\w-]/g, '\\$&')).join('|');
    const kept = own.find(
      ({ matchers, endsAt }) =>
        matchers.some(({ name, value }) => name === 'id' && value === pattern) &&
        Date.parse(endsAt) > this.api.nowMs + LASTS_MS / 2,
    );
    this.mayExist = own.length + alertIds.length > 0;
    if (alertIds.length > 0 && !kept && !(await this.create(pattern))) return false;
    this.superseded = own.filter((silence) => silence !== kept).map(({ id }) => id);
    return true;
  }

  /** Ends the silences that `cover` has replaced. Call it once the ends of their alerts are posted, or those could page. */
  async tidy(): Promise<void> {
    for (const id of this.superseded.splice(0))
      await this.api.call(`silence/${encodeURIComponent(id)}`, { method: 'DELETE' });
  }

  private async listOwn(): Promise<ListedSilence[] | undefined> {
    const { outcome, body = '' } = await this.api.call('silences', { method: 'GET' });
    if (outcome.kind !== 'delivered') return undefined;
    try {
      return (JSON.parse(body) as ListedSilence[]).filter(
        ({ createdBy, comment, status }) =>
          createdBy === AUTHOR && comment === this.comment && status.state !== 'expired',
      );
    } catch {
      return undefined;
    }
  }

  private async create(pattern: string): Promise<boolean> {
    const { api, site, comment } = this;
    const exact = Object.entries({ ...api.destination.labels, site });
    const body = JSON.stringify({
      matchers: [
        ...exact.map(([name, value]) => ({ name, value, isRegex: false })),
        { name: 'id', value: pattern, isRegex: true },
      ],
      startsAt: new Date(api.nowMs).toISOString(),
      endsAt: new Date(api.nowMs + LASTS_MS).toISOString(),
      createdBy: AUTHOR,
      comment,
    });
    return (await api.call('silences', { body })).outcome.kind === 'delivered';
  }
}
