// Alertmanager forgets its alerts when it restarts, so it is sent the whole state again and again, ends included.
import { type Alert, type AlertState, isSilencedAt, linksOf } from '@fringewatch/alerts';
import { backOffMs, pause, type Service, type ServiceContext } from '@fringewatch/runtime';
import type { AlertDestination } from '../destinations.ts';
import type { Outcome } from '../outcome.ts';
import type { SiteAlerts } from '../site-alerts.ts';
import { AlertmanagerApi, type PostedAlert } from './api.ts';
import { Muting } from './muting.ts';

const LOOK_MS = 250;
/** After a change, the pause between repeats doubles from the least to the most. */
const REPEAT_MS = { least: 2000, most: 30_000 };
const MOST_BACK_OFF_MS = 30_000;
/** An alert that is not repeated ends after this. It is long, so that our own restart resolves nothing. */
const LASTS_MS = 3_600_000;
/** As long as Prometheus repeats an end. Only time in which Alertmanager answers counts. */
const END_REPEATED_MS = 900_000;
const MOST_ENDS = 5000;

/** What one Alertmanager has been sent, and what it is due. */
class Follower {
  private readonly api: AlertmanagerApi;
  private readonly muting: Muting;
  private firing = new Map<string, Alert>();
  private readonly ends = new Map<string, { alert: Alert; endsMs: number; repeatedForMs: number }>();
  private knownClosed = new Set<string>();
  private sent = { view: '', atMs: -Infinity, changedAtMs: -Infinity };

  constructor(
    private readonly alerts: SiteAlerts,
    private readonly destination: AlertDestination,
    abandon: AbortSignal,
  ) {
    this.api = new AlertmanagerApi(destination, abandon);
    this.muting = new Muting(this.api, alerts.site.id);
  }

  /** Null if nothing is due. */
  async update(state: AlertState): Promise<Outcome | null> {
    const { api, muting, sent } = this;
    const { site } = this.alerts;
    const [open, closed] = [state.open, state.closed].map((list) => list.filter((alert) => this.isWanted(alert)));
    const muted = open.filter(({ event }) => isSilencedAt(event, Date.now(), state.silences, site));
    const view = JSON.stringify([open, muted.map(idOf), closed.map(idOf)]);
    const repeatMs = Math.min(Math.max(sent.atMs - sent.changedAtMs || 0, REPEAT_MS.least), REPEAT_MS.most);
    if (view === sent.view && performance.now() - sent.atMs < repeatMs) return null;

    // An empty list shows Alertmanager's time, and also a wrong address before an alert depends on it.
    const greeting = api.knowsTime || open.length + closed.length === 0 ? undefined : await api.postAlerts([]);
    if (greeting && greeting.kind !== 'delivered') return greeting;
    if (sent.view === '')
      muting.mayExist ||= open.length > 0 && state.silences.length + (site.silences?.length ?? 0) > 0;
    // Where no silence can be made, the only way to stop the paging is to end the alert until our silence is over.
    const isCovered = await muting.cover(muted.map(idOf));
    const firing = isCovered ? open : open.filter((alert) => !muted.includes(alert));
    this.noteEnds(firing, [...closed, ...open]);
    const outcome = await api.postAlerts(await this.posted(firing));
    if (outcome.kind !== 'delivered') return outcome;
    await muting.tidy();
    this.noteSent(view);
    return outcome;
  }

  private isWanted({ event, held }: Alert): boolean {
    return !held && (this.destination.types?.includes(event.type) ?? true);
  }

  /** `known` also has the alerts that closed before this process started, or between two looks. */
  private noteEnds(firing: Alert[], known: Alert[]): void {
    const { ends } = this;
    const before = this.firing;
    this.firing = new Map(firing.map((alert) => [idOf(alert), alert]));
    for (const id of this.firing.keys()) ends.delete(id);
    const over = [...before.values(), ...known].filter((alert) => !this.firing.has(idOf(alert)));
    for (const alert of over.filter((alert) => !this.knownClosed.has(idOf(alert))))
      ends.set(idOf(alert), { alert, endsMs: this.api.nowMs, repeatedForMs: 0 });
    this.knownClosed = new Set(over.map(idOf));
    for (const id of [...ends.keys()].slice(0, -MOST_ENDS)) ends.delete(id);
  }

  private async posted(firing: Alert[]): Promise<PostedAlert[]> {
    const pageUrl = await this.alerts.pageUrl;
    const { nowMs } = this.api;
    return [...this.ends.values(), ...firing.map((alert) => ({ alert, endsMs: nowMs + LASTS_MS }))].map(
      ({ alert, endsMs }) => ({
        ...{ alert, endsMs, ...linksOf(alert.event, pageUrl) },
        startsMs: nowMs - Math.max(0, Date.now() - alert.openedMs),
      }),
    );
  }

  private noteSent(view: string): void {
    const { sent, ends } = this;
    const atMs = performance.now();
    for (const [id, end] of ends) {
      end.repeatedForMs += Math.min(atMs - sent.atMs, REPEAT_MS.most);
      if (end.repeatedForMs > END_REPEATED_MS) ends.delete(id);
    }
    this.sent = { view, atMs, changedAtMs: view === sent.view ? sent.changedAtMs : atMs };
  }
}

const idOf = ({ event }: Alert): string => event.id;

export function followWithAlertmanager(
  context: ServiceContext,
  alerts: SiteAlerts,
  destination: AlertDestination,
): Service {
  const site = alerts.site.id;
  const { name } = destination;
  const stopping = new AbortController();
  const { signal } = stopping;
  const follower = new Follower(alerts, destination, signal);
  let problem: string | undefined;
  const unprobe = context.health.probe(`${site}/${name}`, 'notice', () => problem);

  async function run(): Promise<void> {
    for (
      let failures = 0;
      !signal.aborted;
      await pause(Math.max(LOOK_MS, backOffMs(failures, MOST_BACK_OFF_MS)), signal)
    ) {
      const outcome = alerts.state && (await follower.update(alerts.state));
      if (!outcome || signal.aborted) continue;
      const cause = outcome.kind === 'delivered' ? undefined : outcome.cause;
      if (cause !== undefined && cause !== problem)
        context.logger.warn({ site, sink: name, error: cause }, 'Delivery failed, and will be retried');
      problem = cause;
      failures = cause === undefined ? 0 : failures + 1;
    }
  }

  const ended = run().catch((error) => context.fail(error));
  return {
    async stop(): Promise<void> {
      stopping.abort();
      unprobe();
      await ended;
    },
  };
}
