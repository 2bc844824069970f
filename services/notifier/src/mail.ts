import { addAbortListener } from 'node:events';
import type { Email, SiteEvent } from '@fringewatch/contracts';
import { isLoopback } from '@fringewatch/runtime';
import { sentenceOf } from './bodies.ts';
import type { Outcome } from './outcome.ts';
import { connectionFault, loginOf, reasonIn, secretsOf } from './reasons.ts';

export interface MailAccount extends Pick<Email, 'from' | 'to' | 'timeoutSeconds'> {
  url: URL;
  /** The authority to trust, as PEM. */
  ca?: string;
}

/** As nodemailer reports a failure, also that of a single recipient. */
interface MailError extends Error {
  code?: string;
  response?: string;
  responseCode?: number;
  recipient?: string;
  rejectedErrors?: MailError[];
}

const LONGEST_SUBJECT = 150;
/** Servers delay their greeting on purpose, to shake off senders of spam. */
const GREETING_MS = 60_000;
/** A server that is still checking a message will deliver it even if we hang up. RFC 5321, 4.5.3.2.6, allows it this long. */
const ANSWER_MS = 600_000;
const SERVICE_UNAVAILABLE = 421;

/** As plain text, so that nothing in a message can be markup. `only` names the recipients who still lack it. */
export async function sendMail(
  account: MailAccount,
  event: SiteEvent,
  abandon: AbortSignal,
  only?: string[],
): Promise<Outcome> {
  const { createTransport } = await import('nodemailer');
  const { url, ca, from, to } = account;
  const recipients = to.filter((address) => only?.includes(address.toLowerCase()) ?? true);
  if (recipients.length === 0) return { kind: 'delivered' };
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const [auth, secure, timeoutMs] = [loginOf(url), url.protocol === 'smtps:', 1000 * account.timeoutSeconds];
  const isLocal = isLoopback(host);
  const transport = createTransport({
    ...{ host, auth, secure, port: Number(url.port) || (secure ? 465 : auth ? 587 : 25) },
    // A password never crosses a network in the clear.
    requireTLS: !isLocal && auth !== undefined,
    opportunisticTLS: isLocal && ca === undefined,
    // A relay on this computer may insist on TLS, but seldom has a certificate for its loopback address.
    tls: { ca, rejectUnauthorized: secure || !isLocal || ca !== undefined },
    ...{ dnsTimeout: timeoutMs, connectionTimeout: timeoutMs, greetingTimeout: GREETING_MS, socketTimeout: ANSWER_MS },
  });
  let listening: Disposable | undefined;
  const abandoned = new Promise<undefined>(
    (resolve) => (listening = addAbortListener(abandon, () => resolve(undefined))),
  );
  const sending: Promise<unknown> = transport.sendMail({
    from,
    to,
    envelope: { from, to: recipients },
    subject: `[${event.severity}] ${event.site}: ${event.message}`.slice(0, LONGEST_SUBJECT),
    text: `${sentenceOf(event)}\n\n${event.url}\n${event.helpUrl ? `\nWhat to check: ${event.helpUrl}\n` : ''}`,
    // The same on every delivery, so that a mailbox can drop a repeat.
    messageId: `<${event.id}@${from.split('@')[1]}>`,
    headers: { 'Auto-Submitted': 'auto-generated' },
  });
  try {
    const sent = await Promise.race([sending, abandoned]);
    if (!sent) return { kind: 'failed', cause: 'stopped before an answer came' };
    const { rejectedErrors = [] } = sent as Pick<MailError, 'rejectedErrors'>;
    return rejectedErrors.length === 0 ? { kind: 'delivered' } : partOf(rejectedErrors, secretsOf(url));
  } catch (error) {
    const { rejectedErrors } = error as MailError;
    return only && rejectedErrors
      ? partOf(rejectedErrors, secretsOf(url))
      : failureOf(error as MailError, secretsOf(url));
  } finally {
    listening?.[Symbol.dispose]();
    transport.close();
  }
}

const answerOf = ({ response = '' }: MailError, secrets: string[]): string => `SMTP ${reasonIn(response, secrets)}`;

function partOf(refusals: MailError[], secrets: string[]): Outcome {
  const remaining = refusals.map(({ recipient = '' }) => recipient.toLowerCase());
  const isFinal = refusals.every(({ responseCode = 0 }) => responseCode >= 500);
  return {
    kind: 'partly',
    remaining,
    isFinal,
    cause: `${answerOf(refusals[0], secrets)} (for ${remaining.join(', ')})`,
  };
}

function failureOf(error: MailError, secrets: string[]): Outcome {
  const { code, responseCode } = error;
  if (responseCode === undefined) return { kind: 'failed', cause: connectionFault(error, secrets) };
  const cause = answerOf(error, secrets);
  if (code !== 'EMESSAGE' || responseCode === SERVICE_UNAVAILABLE) return { kind: 'failed', cause };
  return { kind: 'refused', cause, blames: responseCode >= 500 ? 'event' : 'server' };
}
