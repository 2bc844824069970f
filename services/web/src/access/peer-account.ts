// Which account a connection from this computer comes from. Only Linux tells.
import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';

const TABLES = ['/proc/net/tcp', '/proc/net/tcp6'];
/** 127.0.0.0/8, also within IPv6, and ::1, as the tables write them on a little-endian processor. */
const LOOPBACK = /(7F|^0{24}01000000):/;

const known = new WeakMap<Socket, boolean>();

/** By the ranges of systemd and Debian: the system's accounts, and the dynamic ones up to `nobody`. */
const isOfService = (uid: number): boolean => (uid > 0 && uid < 1000) || (uid >= 60_000 && uid <= 65_534);

function tableAt(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

/** A socket that its program has closed has no owner any more, and could have been anyone's. */
export function isServiceIn(table: string, peerPort: number, ownPort: number, ownUid: number | undefined): boolean {
  const portOf = (address: string): number => parseInt(address.split(':')[1], 16);
  return table
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .filter(([, from = '', to = '']) => LOOPBACK.test(from) && portOf(from) === peerPort && portOf(to) === ownPort)
    .some(([, , , , , , , uid, , inode]) => inode === '0' || (Number(uid) !== ownUid && isOfService(Number(uid))));
}

/** Whether it is another service's, as a proxy's is: nginx, HAProxy, Caddy and Apache each run under one of their own. */
export function isFromService(socket: Socket): boolean {
  const { remotePort = 0, localPort = 0 } = socket;
  const isService =
    known.get(socket) ?? isServiceIn(TABLES.map(tableAt).join(''), remotePort, localPort, process.getuid?.());
  known.set(socket, isService);
  return isService;
}
