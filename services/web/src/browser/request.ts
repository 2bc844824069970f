import { PAGE_HEADER } from '../wire.ts';

/** Rejects with the server's own words when it refuses. */
export async function request<Reply>(method: string, address: string, body?: object): Promise<Reply> {
  const headers = {
    [PAGE_HEADER]: new URL('.', location.href).pathname,
    ...(body && { 'content-type': 'application/json' }),
  };
  const response = await fetch(address, { method, headers, body: body && JSON.stringify(body) });
  const reply = (await response.json().catch(() => ({}))) as Reply & { error?: string };
  if (!response.ok) throw new Error(reply.error ?? `HTTP ${response.status}`);
  return reply;
}
