import chardet from 'chardet';

const SAMPLE_BYTES = 1 << 14;

/** The encoding of a text that begins with these bytes: a form of Unicode, or else Windows-1252. */
export const encodingOf = (start: Buffer): string =>
  chardet.analyse(start.subarray(0, SAMPLE_BYTES)).find(({ name }) => name.startsWith('UTF'))?.name ?? 'windows-1252';
