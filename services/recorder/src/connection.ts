import { Agent } from 'node:http';
import { Agent as SecureAgent } from 'node:https';
import { InfluxDB, type ISingleHostConfig } from 'influx';
import pTimeout, { TimeoutError } from 'p-timeout';
import { messageOf } from '@fringewatch/contracts';
import type { ServerSettings } from '@fringewatch/runtime';
import { type InfluxAddress, parseInfluxUrl } from './address.ts';

const DEADLINE_MS = 15_000;
const MAX_REPLY_LENGTH = 1000;
const NO_BACKOFF = { getDelay: () => 0, next: () => NO_BACKOFF, reset: () => NO_BACKOFF };

/** InfluxDB refused the request with a status below 500. The client gives neither status nor body of any other reply. */
export class ReplyError extends Error {
  constructor(
    readonly status: number,
    reply: string,
  ) {
    super(`InfluxDB: ${reply.trim().slice(0, MAX_REPLY_LENGTH)}`);
  }
}

/** One request at a time through the `influx` client. */
export class Connection {
  readonly address: InfluxAddress;
  private readonly agent: Agent;
  private readonly client: InfluxDB;

  constructor(
    { url, username, password, tls }: ServerSettings,
    private readonly deadlineMs = DEADLINE_MS,
  ) {
    this.address = parseInfluxUrl(url);
    this.agent =
      this.address.protocol === 'https' ? new SecureAgent({ keepAlive: true, ...tls }) : new Agent({ keepAlive: true });
    this.client = new InfluxDB({
      ...this.address,
      // InfluxDB 2 and 3 take a token as the password, under any name. Left undefined, the client would try root:root.
      username: username || (password ? 'token' : null),
      password: password ?? '',
      // The client passes an IPv6 address on with its brackets.
      options: { agent: this.agent, hostname: this.address.host.replace(/^\[|\]$/g, '') },
      // Retrying is the caller's job.
      pool: { maxRetries: 0, backoff: NO_BACKOFF },
    } as ISingleHostConfig);
  }

  async request(send: (client: InfluxDB) => Promise<unknown>, stop?: AbortSignal): Promise<void> {
    stop?.throwIfAborted();
    try {
      // A reply that is cut off in its body leaves the client's promise unsettled.
      await pTimeout(send(this.client), { milliseconds: this.deadlineMs, signal: stop });
    } catch (error) {
      // The client's own errors hold the request, credentials included, so only their text is passed on.
      const { res, code } = error as { res?: { statusCode: number }; code?: string };
      if (res) throw new ReplyError(res.statusCode, messageOf(error));
      this.close();
      const cause = stop?.aborted
        ? 'no complete answer before the stop'
        : error instanceof TimeoutError
          ? `no complete answer within ${this.deadlineMs / 1000} s`
          : messageOf(error).replace(/^Internal Server Error$/, '$&; its own log gives the cause') || code;
      // eslint-disable-next-line preserve-caught-error
      throw new Error(`InfluxDB at ${this.address.host}:${this.address.port}: ${cause}`);
    }
  }

  close(): void {
    this.agent.destroy();
  }
}
