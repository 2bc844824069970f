import Papa from 'papaparse';

/** A space stands for any run of blanks. */
export const SEPARATORS = [',', ';', '\t', '|', ' '] as const;
export type Separator = (typeof SEPARATORS)[number];

/**
 * The rows in these lines, up to the first with a quote that is not closed at a cell's end. A row may span lines.
 * Its cells are without their quotes, but with any spaces around them.
 */
export function rowsIn(lines: readonly string[], delimiter: Separator): string[][] {
  if (delimiter === ' ') return lines.map(wordsIn);
  const text = `${lines.join('\n')}\n`;
  // Papa Parse takes a quote for one only at the very start of a cell.
  const spacesBeforeQuote = new RegExp(`(?:(?<=^|[${delimiter}]) +(?="))|("[^"\n]*")`, 'gm');
  const tight = text.includes(' "') ? text.replace(spacesBeforeQuote, '$1') : text;
  // `Papa.parse` sets up a stream at each call, which makes a long file a third slower to read.
  const parser = new Papa.Parser({ delimiter, newline: '\n' });
  const { data, errors } = parser.parse(tight, 0, false) as Papa.ParseResult<string[]>;
  return data.slice(0, errors[0]?.row ?? -1);
}

/** A unit in brackets belongs to the word before it. */
const wordsIn = (line: string): string[] =>
  (line.match(/"[^"]*"|\S+(\s+[([]\S*)?/g) ?? []).map((cell) => cell.replace(/^"(.*)"$/, '$1'));

/** One line's cells. Null when a quote is not closed at a cell's end. */
export const splitCells = (line: string, separator: Separator): string[] | null => rowsIn([line], separator)[0] ?? null;

export const isBlank = (cell: string | undefined): boolean => !cell?.trim();

/** Without the marks that make a spreadsheet keep a cell as text, full-width forms and invisible characters. */
export function plainCell(cell: string): string {
  const text = cell.trim();
  if (/^[\w+-][ -~]*$/.test(text)) return text;
  return text
    .normalize('NFKC')
    .replace(/[\p{Cf}]/gu, '')
    .replace(/^="(.*)"$|^'(.*?)'?$/, '$1$2')
    .trim();
}

/** A spreadsheet's error, such as #N/A, begins no comment. */
const COMMENT = /^\s*(#(?![A-Z/0]+[!?]?\s*[,;\t|])|\/\/|%|!)[#%!/\s]*/;
/** Blank, bare separators, a rule under a header, or a code fence. */
const NOTHING = /^([\s,;|"]*|(?=.*[=-]{3})[\s|:=+-]*|\s*```.*)$/;

export const isComment = (line: string): boolean => COMMENT.test(line);
export const uncommented = (line: string): string => line.replace(COMMENT, '');
export const holdsNothing = (line: string): boolean => NOTHING.test(line);
