/**
 * What came of one attempt to send. A `cause` may be shown to anyone who can see the page, so it holds no secret.
 *
 * - `failed`: the destination takes nothing just now.
 * - `refused`: it answered, and the fault may be the destination's or this one event's. `blames` is the likelier.
 * - `partly`: some recipients have the event, and `remaining` do not. It `isFinal` unless their server asks for a retry.
 */
export type Outcome =
  | { kind: 'delivered' }
  | { kind: 'failed'; cause: string; retryAfterMs?: number }
  | { kind: 'refused'; cause: string; retryAfterMs?: number; blames: 'event' | 'settings' | 'server' }
  | { kind: 'partly'; cause: string; remaining: string[]; isFinal: boolean };
