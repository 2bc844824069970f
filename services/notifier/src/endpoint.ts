import { isLoopback } from '@fringewatch/runtime';
import type { Dispatcher } from 'undici';
import type { Outcome } from './outcome.ts';
import { connectionFault, loginOf, reasonIn, secretsOf } from './reasons.ts';
import type { Environment } from './secrets.ts';

export interface EndpointSettings {
  url: URL;
  /** With names in lower case. */
  headers: Record<string, string>;
  timeoutSeconds: number;
  /** The authority to trust, as PEM. */
  ca?: string;
}

export interface Call {
  method?: 'GET' | 'POST' | 'DELETE';
  /** By default the endpoint's own. */
  url?: URL;
  body?: string;
  headers?: Record<string, string>;
}

export interface Answer {
  outcome: Outcome;
  body?: string;
  /** The server's clock, to the second. */
  dateMs?: number;
}

/** These say that the server takes nothing just now, whatever is sent. */
const BUSY_STATUSES = [408, 425, 429, 503];
const BAD_CONTENT_STATUSES = [400, 409, 413, 415, 422];
const LONGEST_RETRY_AFTER_MS = 3_600_000;
const LONGEST_TIMEOUT_SECONDS = 300;
const MOST_ANSWER_BYTES = 4 << 20;
const MOST_REASON_LENGTH = 8192;

/** An HTTP server that we send to. No redirect is followed, since it would carry the secret headers to another host. */
export class Endpoint {
  readonly url: URL;
  private readonly headers: Record<string, string>;
  private readonly secrets: string[];
  private timeoutSeconds: number;
  private dispatcher: Dispatcher | undefined;

  constructor(
    private readonly settings: EndpointSettings,
    private readonly environment: Environment,
  ) {
    const login = loginOf(settings.url);
    const basic = login && `Basic ${Buffer.from(`${login.user}:${login.pass}`).toString('base64')}`;
    this.url = settings.url;
    this.headers = { ...(basic && { authorization: basic }), ...settings.headers };
    this.secrets = secretsOf(settings.url, this.headers);
    this.timeoutSeconds = settings.timeoutSeconds;
  }

  async call({ method = 'POST', url = this.url, body, headers }: Call, abandon: AbortSignal): Promise<Answer> {
    const ending = new AbortController();
    const end = (): void => ending.abort();
    abandon.addEventListener('abort', end);
    let timer: NodeJS.Timeout | undefined;
    try {
      const dispatcher = (this.dispatcher ??= await this.newDispatcher());
      abandon.throwIfAborted();
      timer = setTimeout(end, 1000 * this.timeoutSeconds);
      const response = await dispatcher.request({
        ...{ origin: url.origin, path: url.pathname + url.search, method, body, signal: ending.signal },
        headers: { 'content-type': 'application/json', 'user-agent': 'fringewatch', ...headers, ...this.headers },
        // A kept connection may have been closed unseen by the time of the next event.
        reset: true,
      });
      const text = await textOf(response.body);
      const dateMs = Date.parse(String(response.headers.date)) || undefined;
      const retryAfterMs = waitMsOf(String(response.headers['retry-after']), dateMs ?? Date.now());
      return { outcome: this.outcomeOf(response.statusCode, retryAfterMs, text), body: text, dateMs };
    } catch (error) {
      if (abandon.aborted) return { outcome: { kind: 'failed', cause: 'stopped before an answer came' } };
      const cause = ending.signal.aborted ? this.timedOut() : connectionFault(error, this.secrets);
      return { outcome: { kind: 'failed', cause } };
    } finally {
      clearTimeout(timer);
      abandon.removeEventListener('abort', end);
    }
  }

  /** A server that is only slow has taken the event, and would get it for ever unless it were given longer. */
  private timedOut(): string {
    const seconds = this.timeoutSeconds;
    this.timeoutSeconds = Math.min(2 * seconds, LONGEST_TIMEOUT_SECONDS);
    return `no answer within ${seconds} s`;
  }

  private async newDispatcher(): Promise<Dispatcher> {
    const { EnvHttpProxyAgent } = await import('undici');
    const variable = (name: string): string => this.environment[name] || this.environment[name.toUpperCase()] || '';
    const proxy = (name: string): string =>
      (variable(name) || variable('all_proxy')).replace(/^(?!\w+:\/\/|$)/, 'http://');
    // A proxy would take a loopback address for its own.
    const isLocal = isLoopback(this.url.hostname.replace(/^\[|\]$/g, ''));
    return new EnvHttpProxyAgent({
      httpProxy: isLocal ? '' : proxy('http_proxy'),
      httpsProxy: isLocal ? '' : proxy('https_proxy'),
      noProxy: variable('no_proxy'),
      // Most proxies allow a tunnel to port 443 only, so plain HTTP is sent to them as it is.
      proxyTunnel: false,
      connect: { ca: this.settings.ca },
      requestTls: { ca: this.settings.ca },
    });
  }

  private outcomeOf(status: number, retryAfterMs: number, text: string): Outcome {
    if (status >= 200 && status < 300) return { kind: 'delivered' };
    const reason =
      status < 400 ? 'a redirect, so give the final URL' : reasonIn(text.slice(0, MOST_REASON_LENGTH), this.secrets);
    const failure = {
      cause: `HTTP ${status}${reason && `: ${reason}`}`,
      retryAfterMs,
    };
    if (BUSY_STATUSES.includes(status)) return { kind: 'failed', ...failure };
    const blames = BAD_CONTENT_STATUSES.includes(status) ? 'event' : status < 500 ? 'settings' : 'server';
    return { kind: 'refused', blames, ...failure };
  }
}

/** The status has decided the outcome, so a body that breaks off or never ends is taken as far as it came. */
async function textOf(body: AsyncIterable<Buffer>): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  try {
    for await (const chunk of body) {
      chunks.push(chunk);
      if ((bytes += chunk.length) > MOST_ANSWER_BYTES) break;
    }
  } catch {
    // What came is returned below.
  }
  return Buffer.concat(chunks).toString();
}

/** Retry-After holds seconds or a date. */
export function waitMsOf(retryAfter: string | undefined, nowMs: number): number {
  const text = retryAfter?.trim() ?? '';
  const waitMs = /^\d+(\.\d+)?$/.test(text) ? Number(text) * 1000 : Date.parse(text) - nowMs;
  return waitMs > 0 ? Math.min(waitMs, LONGEST_RETRY_AFTER_MS) : 0;
}
