// A mail server on loopback, closed when the test ends.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import PostalMime, { type Email } from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { onTestFinished } from 'vitest';
import { testFolder } from './runtime.ts';
import { makeCertificate } from './servers/certificate.ts';

/** `options` are those of smtp-server. `delayMsOf` is how long it takes to answer a message that it has accepted. */
export async function startSmtp(options: object = {}, delayMsOf = (_count: number) => 0) {
  const mails: (Email & { recipients: string[] })[] = [];
  const { key, cert } = (await makeCertificate(testFolder())).asClient;
  const server = new SMTPServer({
    key,
    cert,
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: ({ username, password }, _session, done) =>
      password === 'p@ss' ? done(null, { user: username }) : done(new Error('Wrong password')),
    onData: (stream, { envelope }, done) =>
      void buffer(stream).then(async (raw) => {
        const recipients = envelope.rcptTo.map(({ address }) => address);
        await sleep(delayMsOf(mails.push({ ...(await PostalMime.parse(raw)), recipients })));
        done();
      }),
    ...options,
  });
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const { port } = server.server.address() as AddressInfo;
  return {
    mails,
    emailWith: (password: string, scheme = 'smtp') => ({
      url: `${scheme}://rf:${encodeURIComponent(password)}@127.0.0.1:${port}`,
      from: 'rf@example.org',
      to: ['ops@example.org'],
    }),
  };
}
