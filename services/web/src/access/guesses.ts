import type { FastifyRequest } from 'fastify';
import { RateLimiterMemory, type RateLimiterRes } from 'rate-limiter-flexible';
import { HttpError } from '../http.ts';
import { clientAddressOf } from './origin.ts';

const WINDOW_SECONDS = 300;
/** Wrong passwords within that time. */
const MOST = { ofClientAndName: 5, ofClient: 30, ofPeerAndName: 50 };
/** Each check takes a quarter of a second, and they are made one at a time. */
const MOST_WAITING = 32;

const limiter = (points: number): RateLimiterMemory => new RateLimiterMemory({ points, duration: WINDOW_SECONDS });

function refuse({ msBeforeNext }: Pick<RateLimiterRes, 'msBeforeNext'>): never {
  const seconds = Math.ceil(msBeforeNext / 1000);
  throw new HttpError(429, `Too many wrong passwords. Try again in ${seconds} s`, { 'retry-after': String(seconds) });
}

/**
 * Slows the guessing of passwords. Behind a proxy many people may share an address, so no limit keeps out a name whose
 * password has not been guessed at.
 */
export class Guesses {
  private readonly ofClientAndName = limiter(MOST.ofClientAndName);
  private readonly ofClient = limiter(MOST.ofClient);
  /** A client may lie about its address, but not about that of its connection. */
  private readonly ofPeerAndName = limiter(MOST.ofPeerAndName);
  private last: Promise<unknown> = Promise.resolve();
  private waiting = 0;

  /** Whether `isRight` says so. Throws instead of asking it when there have been too many guesses. */
  async check(request: FastifyRequest, name: string, isRight: () => Promise<boolean>): Promise<boolean> {
    if (this.waiting >= MOST_WAITING)
      throw new HttpError(429, 'Too many logins at once. Try again', { 'retry-after': '5' });
    this.waiting++;
    const turn = this.last.then(() => this.guess(request, name, isRight)).finally(() => this.waiting--);
    this.last = turn.catch(() => undefined);
    return turn;
  }

  private async guess(request: FastifyRequest, name: string, isRight: () => Promise<boolean>): Promise<boolean> {
    const client = clientAddressOf(request);
    const [clientAndName, peerAndName] = [`${client} ${name}`, `${request.ip} ${name}`];
    const { isFirstInDuration } = await this.ofClientAndName.consume(clientAndName).catch(refuse);
    // A client that has tried many names gets one guess at each.
    await this.ofClient.consume(client).catch((over: RateLimiterRes) => isFirstInDuration || refuse(over));
    await this.ofPeerAndName.consume(peerAndName).catch(refuse);
    if (!(await isRight())) return false;
    await this.ofClientAndName.delete(clientAndName);
    await Promise.all([this.ofClient.reward(client), this.ofPeerAndName.reward(peerAndName)]);
    return true;
  }
}
