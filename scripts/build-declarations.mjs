// Writes the library's types as one file that imports nothing, since the workspaces are not published.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const ts = createRequire(import.meta.url)('typescript');

const LIBRARY = 'services/cli/src/library.ts';
/** Where the types that it names are declared. */
const SOURCES = [
  'services/cli/src/simulation.ts',
  'packages/formats/src/scan/options.ts',
  ...['errors', 'estimate', 'event', 'scan'].map((name) => `packages/contracts/src/${name}.ts`),
  ...['angles', 'fading', 'imperfections', 'scan', 'setup', 'simulator', 'solution', 'waves'].map(
    (name) => `packages/field/src/${name}.ts`,
  ),
];

function declarationsOf(path) {
  const { outputText } = ts.transpileDeclaration(readFileSync(path, 'utf8'), { fileName: path });
  const { statements } = ts.createSourceFile('types.d.ts', outputText, ts.ScriptTarget.Latest, true);
  return statements.filter((statement) => !ts.isImportDeclaration(statement));
}

const nameOf = (statement) => (statement.name ?? statement.declarationList?.declarations[0].name)?.text;

export function buildDeclarations(outdir) {
  const declared = new Map(SOURCES.flatMap(declarationsOf).map((statement) => [nameOf(statement), statement]));
  const needed = new Set(declarationsOf(LIBRARY));
  const visit = (node) => {
    if (ts.isIdentifier(node) && declared.has(node.text)) needed.add(declared.get(node.text));
    ts.forEachChild(node, visit);
  };
  // A set's loop also visits what is added on the way.
  for (const statement of needed) visit(statement);

  const texts = [...needed]
    .filter((statement) => !ts.isExportDeclaration(statement))
    .map((statement) => statement.getFullText().trim())
    // A constant is here only for the type made of it.
    .map((text) => text.replace(/^export (?=declare const)/m, ''));
  writeFileSync(join(outdir, 'library.d.ts'), `${texts.join('\n')}\nexport {};\n`);
}
