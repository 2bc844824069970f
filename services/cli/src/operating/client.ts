import { userInfo } from 'node:os';
import { InputError, messageOf } from '@fringewatch/contracts';
import { Option } from 'commander';
import { DEFAULT_PAGE_URL, pageUrlOf } from '../run/page-url.ts';
import { secret } from '../run/servers.ts';

const DEADLINE_MS = 60_000;
/** A month's report takes minutes to make. */
const DOWNLOAD_DEADLINE_MS = 1_800_000;

export const urlOption = (): Option =>
  new Option('--url <url>', 'the page of the running process; a token goes in FRINGEWATCH_TOKEN').argParser(pageUrlOf);

function ownName(): string {
  try {
    return userInfo().username.replace(/[^\w.@-]/g, '_');
  } catch {
    // A container's user may have no name.
    return '';
  }
}

/** One site's routes of a running process's API. */
export class ApiClient {
  constructor(
    private readonly site: string,
    private readonly pageUrl = DEFAULT_PAGE_URL,
  ) {}

  async call<Reply>(method: string, path: string, body?: object): Promise<Reply> {
    const response = await this.send(method, path, DEADLINE_MS, body);
    const reply = (await response.json().catch(() => undefined)) as (Reply & { error?: string }) | undefined;
    if (response.ok && (reply !== undefined || method === 'DELETE')) return reply as Reply;
    throw this.refusal(response, reply?.error);
  }

  /** The text of a file that the API offers. */
  async download(path: string): Promise<string> {
    const response = await this.send('GET', path, DOWNLOAD_DEADLINE_MS);
    if (response.ok && response.headers.has('content-disposition')) return response.text();
    throw this.refusal(response, ((await response.json().catch(() => ({}))) as { error?: string }).error);
  }

  async *pages<Page extends { next: string | null }>(
    path: string,
    query: Record<string, string> = {},
  ): AsyncGenerator<Page> {
    for (let search: string | null = `?${new URLSearchParams(query)}`; search !== null;) {
      const page: Page = await this.call<Page>('GET', path + search);
      yield page;
      // Only its query, so that the token goes nowhere but to the address that the user gave.
      search = page.next && new URL(page.next).search;
    }
  }

  private send(method: string, path: string, deadlineMs: number, body?: object): Promise<Response> {
    const token = secret(process.env, 'FRINGEWATCH_TOKEN');
    return fetch(`${this.pageUrl}api/v1/sites/${this.site}/${path}`, {
      method,
      headers: {
        'x-fringewatch-user': ownName(),
        ...(body && { 'content-type': 'application/json' }),
        ...(token && { authorization: `Bearer ${token}` }),
      },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(deadlineMs),
    }).catch((error: Error) => {
      throw new Error(`No answer from ${this.pageUrl}: ${messageOf(error.cause ?? error)}. Is it running? See --url.`);
    });
  }

  private refusal({ status }: Response, error = `HTTP ${status}, and no answer of fringewatch's`): Error {
    const cause = status === 401 ? 'it needs a valid token in FRINGEWATCH_TOKEN' : error;
    return new (status < 500 ? InputError : Error)(`${this.pageUrl}: ${cause}`);
  }
}
