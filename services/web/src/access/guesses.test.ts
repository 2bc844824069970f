import { expect, it } from 'vitest';
import { Guesses } from './guesses.ts';

const from = (peer: string, forwarded?: string): any => ({
  ip: peer,
  socket: { remoteAddress: peer },
  headers: { 'x-forwarded-for': forwarded },
});

function guesser() {
  const guesses = new Guesses();
  return (request: any, name: string, isRight = false) =>
    guesses.check(request, name, () => Promise.resolve(isRight)).catch(({ statusCode }) => statusCode);
}

it('lets others in after many wrong names from one address, and then gives each name one guess', async () => {
  const guess = guesser();
  const proxy = from('127.0.0.1');
  for (let count = 0; count < 40; count++) await guess(proxy, `typo ${count}`);
  const answers = [await guess(proxy, 'day', true), await guess(proxy, 'night'), await guess(proxy, 'night')];
  expect(answers).toEqual([true, false, 429]);
});

it.each([
  ['192.0.2.1', 5],
  ['127.0.0.1', 50],
])('gives a client at %s that claims ever new addresses %d guesses', async (peer, most) => {
  const guess = guesser();
  let count = 0;
  while (count < 200 && (await guess(from(peer, `198.51.100.${count}`), 'day')) === false) count++;
  expect(count).toBe(most);
});
