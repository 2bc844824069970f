import { createHash } from 'node:crypto';
import { validateHeaderValue } from 'node:http';
import {
  type Alertmanager,
  type Email,
  type EventType,
  InputError,
  messageOf,
  type Secret,
  type Site,
  type SiteEvent,
  type Webhook,
} from '@fringewatch/contracts';
import { bodyOf, formatFor } from './bodies.ts';
import { Endpoint, type EndpointSettings } from './endpoint.ts';
import { sendMail } from './mail.ts';
import type { Outcome } from './outcome.ts';
import { loginOf } from './reasons.ts';
import { type Environment, revealed } from './secrets.ts';
import { compileTemplate } from './template.ts';

/** One that is sent events, one by one. Its secrets are filled in, and only `name` may be shown. */
export interface EventDestination {
  kind: 'webhook' | 'email';
  name: string;
  types?: EventType[];
  /** People get many ports' events as one. */
  forPeople: boolean;
  /** `only` names the recipients who still lack the event. */
  send(event: SiteEvent, abandon: AbortSignal, only?: string[]): Promise<Outcome>;
}

/** One that is sent the list of open alerts. */
export interface AlertDestination {
  endpoint: Endpoint;
  name: string;
  types?: EventType[];
  labels: Record<string, string>;
}

export interface Destinations {
  ofEvents: EventDestination[];
  ofAlerts: AlertDestination[];
}

/** Reads one entry of a site file's list, and names the entry in what it refuses. */
class EntryReader {
  constructor(
    private readonly site: Site,
    private readonly place: string,
    readonly environment: Environment,
  ) {}

  at<Value>(key: string, read: () => Value): Value {
    try {
      return read();
    } catch (error) {
      throw new InputError(`site ${this.site.id}: ${this.place}.${key}: ${messageOf(error)}`);
    }
  }

  text(secret: Secret): string {
    return revealed(secret, this.site.folder, this.environment);
  }

  url(secret: Secret, scheme: 'http' | 'smtp'): URL {
    return this.at('url', () => {
      const url = URL.parse(this.text(secret));
      if (!url?.hostname || ![`${scheme}:`, `${scheme}s:`].includes(url.protocol))
        throw new Error(`the value is not an ${scheme}:// or ${scheme}s:// URL`);
      // It throws at a % that begins no escape.
      loginOf(url);
      return url;
    });
  }

  authority(caFile: string | undefined): string | undefined {
    if (caFile === undefined) return undefined;
    return this.at('caFile', () => {
      const pem = this.text({ file: caFile });
      if (pem.includes('CERTIFICATE-----')) return pem;
      throw new Error(`${caFile} holds no PEM certificate`);
    });
  }

  endpoint({ url, headers, timeoutSeconds, caFile }: Webhook | Alertmanager): EndpointSettings {
    const filled = Object.entries(headers).map(([header, secret]) => [
      header.toLowerCase(),
      this.at(`headers.${header}`, () => headerValue(this.text(secret))),
    ]);
    return {
      url: this.url(url, 'http'),
      headers: Object.fromEntries(filled) as Record<string, string>,
      timeoutSeconds,
      ca: this.authority(caFile),
    };
  }
}

function headerValue(value: string): string {
  try {
    validateHeaderValue('header', value);
    return value;
  } catch {
    throw new Error('the value holds a character that a header cannot');
  }
}

/** Of the address as the site file gives it, so that a destination keeps its cursor when others are added or reordered. */
const digestOf = (entry: Webhook | Email | Alertmanager): string =>
  createHash('sha256')
    .update(JSON.stringify('to' in entry ? entry.to : entry.url))
    .digest('hex')
    .slice(0, 8);

/** Throws an InputError for a secret that is missing or a template that doesn't work. */
export function destinationsOf(site: Site, environment: Environment): Destinations {
  const names = new Set<string>();
  function each<Entry extends Webhook | Email | Alertmanager, Made>(
    kind: string,
    entries: Entry[] = [],
    make: (entry: Entry, reader: EntryReader) => Made,
  ): (Made & { name: string; types?: EventType[] })[] {
    return entries.map((entry, index) => {
      const reader = new EntryReader(site, `${kind}s[${index}]`, environment);
      const stem = `${kind}-${entry.name ?? digestOf(entry)}`;
      reader.at('name', () => {
        if (entry.name !== undefined && names.has(stem)) throw new Error(`another ${kind} is also named ${entry.name}`);
      });
      let name = stem;
      for (let copy = 2; names.has(name); copy++) name = `${stem}-${copy}`;
      names.add(name);
      return { ...make(entry, reader), name, types: entry.events };
    });
  }
  return {
    ofEvents: [...each('webhook', site.webhooks, webhookOf), ...each('email', site.emails, emailOf)],
    ofAlerts: each('alertmanager', site.alertmanagers, (entry, reader) => ({
      endpoint: new Endpoint(reader.endpoint(entry), environment),
      labels: entry.labels,
    })),
  };
}

function webhookOf(webhook: Webhook, reader: EntryReader): Omit<EventDestination, 'name'> {
  const settings = reader.endpoint(webhook);
  const endpoint = new Endpoint(settings, reader.environment);
  const { template, events } = webhook;
  const format = formatFor(settings.url, webhook.format);
  const render =
    template === undefined
      ? (event: SiteEvent): string => bodyOf(event, format)
      : reader.at('template', () => compileTemplate(reader.text(template), settings.headers['content-type'], events));
  return {
    kind: 'webhook',
    forPeople: template !== undefined || format !== 'json',
    async send(event, abandon) {
      let body: string;
      try {
        body = render(event);
      } catch (error) {
        return { kind: 'refused', blames: 'event', cause: `its template failed: ${messageOf(error)}` };
      }
      return (await endpoint.call({ body, headers: { 'idempotency-key': event.id } }, abandon)).outcome;
    },
  };
}

function emailOf(email: Email, reader: EntryReader): Omit<EventDestination, 'name'> {
  const account = { ...email, url: reader.url(email.url, 'smtp'), ca: reader.authority(email.caFile) };
  return { kind: 'email', forPeople: true, send: (event, abandon, only) => sendMail(account, event, abandon, only) };
}
