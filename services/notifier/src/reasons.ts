// Why a delivery failed, in words that may be shown.
import { redact } from '@fringewatch/runtime';

const LONGEST_REASON = 200;
/** Shorter parts of an address, such as `v2` or `api`, are common words, and blanking them would garble the reason. */
const SHORTEST_SECRET = 4;
/** A server may quote a secret in an encoding of its own, so anything that looks like a key is left out too. */
const KEY_LIKE = /(?=[\w+/=%-]*\d)[\w+/=%-]{24,}/g;
const CERTIFICATE_FAULT = /certificate|altnames/i;

/** Every part of an address and of its headers that a server's answer could give away. */
export function secretsOf(url: URL, headers: Record<string, string> = {}): string[] {
  const { 'content-type': _, ...others } = headers;
  const parts = [
    ...url.pathname.split('/'),
    ...url.searchParams.values(),
    ...url.search.split(/[?&=]/),
    ...Object.values(others).flatMap((value) => [value, value.split(' ').at(-1)!]),
  ].filter((part) => part.length >= SHORTEST_SECRET);
  return [...parts, url.password, loginOf(url)?.pass ?? ''].sort((a, b) => b.length - a.length);
}

export function loginOf({ username, password }: URL): { user: string; pass: string } | undefined {
  return username || password ? { user: decodeURIComponent(username), pass: decodeURIComponent(password) } : undefined;
}

/** A server's own words as one short line of plain text. */
export function reasonIn(answer: string, secrets: readonly string[]): string {
  const line = redact(answer, secrets)
    .replace(/<(head|script|style)\b[^]*?(<\/\1>|$)|<[^>@]*>/gi, ' ')
    .replace(KEY_LIKE, '***')
    .replace(/[\s\p{C}]+/gu, ' ')
    .trim();
  return line.length > LONGEST_REASON ? `${line.slice(0, LONGEST_REASON)}…` : line;
}

/** For an attempt that got no answer. */
export function connectionFault(error: unknown, secrets: readonly string[]): string {
  const { code, message } = error as Error & { code?: unknown };
  const reason = reasonIn(message, secrets);
  if (CERTIFICATE_FAULT.test(message))
    return `its certificate is not trusted (${reason}). If it is from your own authority, name that in caFile`;
  if (/SSL|TLS/.test(`${String(code)} ${message}`)) return `no TLS connection (${reason})`;
  return `no connection (${/\bE[A-Z_]{4,}\b/.exec(message)?.[0] ?? (reason || String(code))})`;
}
