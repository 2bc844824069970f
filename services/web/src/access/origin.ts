// Where a request comes from.
import { type AddressInfo, BlockList, isIP } from 'node:net';
import { isLoopback } from '@fringewatch/runtime';
import type { FastifyRequest } from 'fastify';
import { PAGE_HEADER } from '../wire.ts';
import { isFromService } from './peer-account.ts';

const PROXY_HEADER = /^(forwarded|via|x-forwarded-.*|x-real-ip)$/;

/** Where a proxy of the operator's own can be. */
const NEARBY = new BlockList();
for (const subnet of ['127.0.0.0/8', '10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', '::1/128', 'fc00::/7']) {
  const [address, bits] = subnet.split('/');
  NEARBY.addSubnet(address, Number(bits), familyOf(address));
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 6 ? 'ipv6' : 'ipv4';
}

const peerOf = ({ socket }: FastifyRequest): string => (socket.remoteAddress ?? '').replace(/^::ffff:/, '');
const hasLoopbackName = ({ hostname }: URL): boolean => isLoopback(hostname.replace(/^\[|\]$/g, ''));
const portOf = ({ port, protocol }: URL): number => Number(port || (protocol === 'https:' ? 443 : 80));

/** A proxy adds its client's address at the end of the list. What comes before that is the client's own word. */
export function clientAddressOf(request: FastifyRequest): string {
  const peer = peerOf(request);
  const { 'x-forwarded-for': list, 'x-real-ip': single } = request.headers;
  const forwarded = String(list ?? single)
    .split(',')
    .at(-1)!
    .trim();
  return isIP(forwarded) !== 0 && NEARBY.check(peer, familyOf(peer)) ? forwarded : peer;
}

/** Where the browser has the page, which behind a proxy is not where we serve it. */
export function cookieScopeOf(request: FastifyRequest): { path: string; secure: boolean } {
  const { headers, protocol, server } = request;
  const { publicUrl } = server.access;
  const origin = URL.parse(headers.origin ?? '');
  const isPublic = origin ? origin.host === publicUrl?.host : isProxied(request) || headers.host === publicUrl?.host;
  const outside = isPublic ? publicUrl : undefined;
  const paths = [headers[PAGE_HEADER], headers['x-forwarded-prefix'], outside?.pathname];
  const path = paths.map(String).find((text) => /^\/[\w./~%-]*$/.test(text)) ?? '/';
  const protocols = [protocol, origin?.protocol, headers['x-forwarded-proto'], origin ? undefined : outside?.protocol];
  return { path: path.replace(/(?<=.)\/$/, ''), secure: protocols.some((text) => String(text).startsWith('https')) };
}

/** Whether the page's public address can reach this server only through another. */
function hasProxy({ server, socket, protocol }: FastifyRequest): boolean {
  const { publicUrl } = server.access;
  if (!publicUrl || hasLoopbackName(publicUrl)) return false;
  const isDirect = publicUrl.href === `${protocol}://${publicUrl.host}/` && portOf(publicUrl) === socket.localPort;
  return !isDirect || isLoopback((server.server.address() as AddressInfo).address);
}

/** nginx adds no header unless told to, but it then speaks HTTP/1.0. */
export const isProxied = ({ headers, raw }: FastifyRequest): boolean =>
  raw.httpVersion === '1.0' || Object.keys(headers).some((name) => PROXY_HEADER.test(name));

/** Why a change can't be taken without a login, if it can't. */
export function whyNotLocal(request: FastifyRequest): string | undefined {
  const { socket, headers, protocol } = request;
  if (!isLoopback(peerOf(request))) return 'it comes from another computer';
  const own = URL.parse(`${protocol}://${headers.host}`);
  // Another name is a proxy's, or that of a web site which has pointed its name at this computer.
  if (isProxied(request) || !own || !hasLoopbackName(own) || portOf(own) !== socket.localPort)
    return 'it comes through a proxy, or under another name than localhost';
  // A proxy may add no header at all, and its clients would then pass for programs on this computer.
  if (hasProxy(request)) return '--public-url shows that there is a proxy, whose clients look like local ones';
  if (isFromService(socket)) return "it comes from another service's account, as a proxy's would";
  const isOwnPage =
    (headers.origin ?? own.origin) === own.origin &&
    ['same-origin', 'none', undefined].includes(headers['sec-fetch-site']);
  return isOwnPage ? undefined : "it comes from another web site's page";
}
