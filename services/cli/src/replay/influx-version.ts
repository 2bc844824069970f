import type { ServerSettings } from '@fringewatch/runtime';
import { Agent, request } from 'undici';

const DEADLINE_MS = 15_000;

/** Undefined if the server doesn't say. A fault of its address or login is left for the first query to report. */
export async function majorVersionOf({ url, password, tls }: ServerSettings): Promise<number | undefined> {
  const dispatcher = new Agent({ connect: { ...tls } });
  try {
    // The address ends in the database's name. Only version 3 asks for a token here.
    const { headers, body } = await request(new URL('ping', url.replace(/\/$/, '')), {
      headers: password === undefined ? {} : { authorization: `Bearer ${password}` },
      signal: AbortSignal.timeout(DEADLINE_MS),
      dispatcher,
    });
    const version = headers['x-influxdb-version'] ?? ((await body.json()) as { version?: string }).version;
    return Number(/^v?(\d+)\./.exec(String(version))?.[1]) || undefined;
  } catch {
    return undefined;
  } finally {
    await dispatcher.destroy();
  }
}
