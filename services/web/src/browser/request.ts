import { PAGE_HEADER } from '../wire.ts';

export const GIVE_UP_MS = 30_000;

/** The server did not answer, so asking again may succeed. */
export class NoAnswer extends Error {}

/** Rejects with the server's own words when it refuses. */
export async function send(method: string, address: string, body?: object, signal?: AbortSignal): Promise<Response> {
  const headers = {
    [PAGE_HEADER]: new URL('.', location.href).pathname,
    ...(body && { 'content-type': 'application/json' }),
  };
  const response = await fetch(address, { method, headers, body: body && JSON.stringify(body), signal }).catch(() => {
    throw new NoAnswer('fringewatch did not answer.');
  });
  if (response.ok) return response;
  const { error } = (await response.json().catch(() => ({}))) as { error?: string };
  // An answer without our own words comes from a proxy on the way.
  throw error === undefined ? new NoAnswer(`fringewatch did not answer (HTTP ${response.status}).`) : new Error(error);
}

export async function request<Reply>(method: string, address: string, body?: object): Promise<Reply> {
  const response = await send(method, address, body, AbortSignal.timeout(GIVE_UP_MS));
  return (await response.json().catch(() => ({}))) as Reply;
}
