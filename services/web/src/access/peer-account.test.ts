import { expect, it } from 'vitest';
import { isServiceIn } from './peer-account.ts';

const row = (from: string, to: string, uid: number, inode: number) =>
  `   0: ${from} ${to} 01 00000000:00000000 00:00000000 00000000 ${uid} 0 ${inode} 1 0000000000000000 20 4 30 10 -1\n`;

it.each([
  ['root', 0, 7, false],
  ['a person', 1000, 7, false],
  ['this service', 61_500, 7, false],
  ['www-data', 33, 7, true],
  ['nobody', 65_534, 7, true],
  ['a program that has closed it', 0, 0, true],
])('judges a connection of %s', (_, uid, inode, isService) => {
  for (const address of ['0100007F', '00000000000000000000000001000000']) {
    const [peer, own] = [`${address}:C350`, `${address}:1F90`];
    const table = `  sl  local_address rem_address\n${row(own, peer, 33, 5)}${row(peer, own, uid, inode)}`;
    expect(isServiceIn(table, 50_000, 8080, 61_500)).toBe(isService);
  }
});
