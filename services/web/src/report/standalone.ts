// A page in one HTML file, which needs no server and no network.
import { createHash } from 'node:crypto';
import { access, constants, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { InputError, messageOf } from '@fringewatch/contracts';
import { documentOf, readAsset } from '../assets.ts';

/** Refuses a path that can't be written now, and not after a long recording has been read. */
export async function checkPath(path: string): Promise<void> {
  const refusal = (cause: string): InputError => new InputError(`Can't write the report to ${path}: ${cause}`);
  const existing = await stat(path).catch(() => null);
  if (existing?.isDirectory()) throw refusal('it is a folder. Name a file, such as report.html');
  // A slip on the command line must not cost the recording.
  if (existing?.isFile() && existing.size > 0 && !/\.html?$/i.test(path)) {
    throw refusal('it would replace a file whose name does not end in .html');
  }
  await access(existing ? path : dirname(path), constants.W_OK).catch((error: NodeJS.ErrnoException) => {
    throw refusal(error.code === 'ENOENT' ? 'its folder does not exist' : messageOf(error));
  });
}

export async function standalonePage(bundle: 'report.js' | 'scan.js', content: object): Promise<string> {
  const [script, style, icon] = await Promise.all([readAsset(bundle), readAsset('page.css'), readAsset('icon.svg')]);
  const hash = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const policy = `default-src 'none'; script-src ${hash(script)}; style-src ${hash(style)}; img-src data:; base-uri 'none'; form-action 'none'`;
  // Without a "<", no name in the data can end the element that holds it.
  const data = JSON.stringify(content).replaceAll('<', '\\u003c');
  const head = [
    `<meta http-equiv="content-security-policy" content="${policy}">`,
    `<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(icon)}">`,
    `<style>${style}</style>`,
  ];
  const body = `<script type="application/json" id="data">${data}</script>\n<script>${script}</script>`;
  return documentOf(head.join('\n'), body);
}
