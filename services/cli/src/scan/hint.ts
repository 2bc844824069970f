import { isScan } from '@fringewatch/formats/scan';

/** What to tell someone who gave a scan to a command that wants a site and its readings. */
export async function scanHint(words: readonly string[]): Promise<string | undefined> {
  for (const word of words) {
    if (await isScan(word))
      return `${word} looks like a scan by one moved antenna. Those need no site file: see fringewatch scan --help.`;
  }
  return undefined;
}
