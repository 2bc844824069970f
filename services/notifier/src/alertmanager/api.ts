// Alertmanager's API, version 2.
import type { Alert } from '@fringewatch/alerts';
import type { AlertDestination } from '../destinations.ts';
import type { Answer, Call } from '../endpoint.ts';
import type { Outcome } from '../outcome.ts';

/** The Date header counts whole seconds, and takes a while to arrive. */
const CLOCK_TOLERANCE_MS = 3000;

/** Times are by Alertmanager's clock, and an `endsMs` in the past resolves the alert. */
export interface PostedAlert {
  alert: Alert;
  url: string;
  helpUrl?: string;
  startsMs: number;
  endsMs: number;
}

export class AlertmanagerApi {
  /** Alertmanager's time less `performance.now()`. */
  private originMs: number | undefined;

  constructor(
    readonly destination: AlertDestination,
    private readonly abandon: AbortSignal,
  ) {}

  /** Alertmanager judges every end by its own clock, so one by ours could resolve an alert as it arrives. */
  get nowMs(): number {
    return this.originMs === undefined ? Date.now() : this.originMs + performance.now();
  }

  get knowsTime(): boolean {
    return this.originMs !== undefined;
  }

  async call(path: string, call: Call): Promise<Answer> {
    const { endpoint } = this.destination;
    const url = new URL(endpoint.url);
    url.pathname = url.pathname.replace(/\/?(api\/v2\/alerts)?$/, `/api/v2/${path}`);
    const answer = await endpoint.call({ ...call, url }, this.abandon);
    const { dateMs } = answer;
    if (dateMs !== undefined && (!this.knowsTime || Math.abs(dateMs - this.nowMs) > CLOCK_TOLERANCE_MS))
      this.originMs = dateMs - performance.now();
    return answer;
  }

  async postAlerts(alerts: PostedAlert[]): Promise<Outcome> {
    const body = alerts.map(({ alert: { event, latest, acknowledged }, url, helpUrl, startsMs, endsMs }) => ({
      labels: {
        ...this.destination.labels,
        ...{ alertname: `fringewatch_${event.type.replace('-', '_')}`, site: event.site, type: event.type },
        ...{
          severity: event.severity,
          id: event.id,
          port: event.port,
          track: event.track?.toString(),
          path: event.name,
        },
      },
      annotations: {
        summary: event.message,
        description: latest?.message,
        time: event.time ?? undefined,
        url,
        runbook_url: helpUrl,
        acknowledged_by: acknowledged?.by,
      },
      startsAt: new Date(Math.min(startsMs, endsMs)).toISOString(),
      endsAt: new Date(endsMs).toISOString(),
      generatorURL: url,
    }));
    return (await this.call('alerts', { body: JSON.stringify(body) })).outcome;
  }
}
