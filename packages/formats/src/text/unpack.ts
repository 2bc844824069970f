import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { faultAt } from './file.ts';

const SAVE_AS_CSV = 'this is a spreadsheet or an archive; save or unpack it as CSV';
const OTHER_PACKING = 'only gzip is unpacked; unpack this file first';
const SIGNATURES: [hex: RegExp, cause: string][] = [
  [/^504b0304|^d0cf11e0/, SAVE_AS_CSV],
  [/^425a68..3141|^fd377a58|^28b52ffd|^377abcaf/, OTHER_PACKING],
  [/^25504446|^89504e47|^7f454c46|^53514c697465/, 'this is not a text file'],
];
const SIGNATURE_BYTES = 8;

/** The first bytes of a stream, which tell what kind of file it is, and the stream with those bytes put back. */
export async function peek(bytes: AsyncIterable<Buffer>): Promise<{ start: Buffer; whole: AsyncIterable<Buffer> }> {
  const chunks = bytes[Symbol.asyncIterator]();
  let start: Buffer = Buffer.alloc(0);
  for (let next; start.length < SIGNATURE_BYTES && !(next = await chunks.next()).done;)
    start = Buffer.concat([start, next.value]);
  async function* whole(): AsyncGenerator<Buffer> {
    try {
      yield start;
      yield* { [Symbol.asyncIterator]: () => chunks };
    } finally {
      await chunks.return?.();
    }
  }
  return { start, whole: whole() };
}

/** Unpacks gzip, whatever the file is called. Of a stream that ends early, all that can be read is given. */
export async function* unpacked(
  bytes: AsyncIterable<Buffer>,
  name: string,
  onCutOff: () => void,
): AsyncGenerator<Buffer> {
  const { start, whole } = await peek(bytes);
  const hex = start.toString('hex', 0, SIGNATURE_BYTES);
  const refusal = SIGNATURES.find(([signature]) => signature.test(hex));
  if (refusal) throw faultAt(name, null, refusal[1]);
  if (!hex.startsWith('1f8b')) return void (yield* whole);
  // An error of either stream comes out of the iteration below.
  const gunzip = pipeline(whole, createGunzip({ chunkSize: 1 << 16 }), () => undefined);
  try {
    yield* gunzip as AsyncIterable<Buffer>;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    if (code !== 'Z_BUF_ERROR') throw faultAt(name, null, `the gzip data is damaged (${message})`);
    // The iteration stops at the error, before what the stream still holds.
    for (let rest; (rest = gunzip.read() as Buffer | null);) yield rest;
    onCutOff();
  }
}
