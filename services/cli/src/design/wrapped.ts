const WIDTH = 100;

/** The text in lines that follow the lead, and are indented under it. */
export function wrapped(lead: string, text: string): string {
  // A number stays with its unit.
  const breakable = '(?=$| (?!(?:%|dB|Hz|SNR|s|m)(?![a-z])))';
  const lines = text.match(new RegExp(`\\S.{0,${WIDTH - lead.length - 1}}${breakable}|\\S+`, 'g')) ?? [];
  return lead + lines.join(`\n${' '.repeat(lead.length)}`);
}
