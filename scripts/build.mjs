// Bundles the workspaces into dist/, or into the folder given as the argument.
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { buildDeclarations } from './build-declarations.mjs';
import buildKernel from './build-kernel.mjs';
import { buildPage } from './build-page.mjs';

/**
 * Loading these from their hundreds of files would be most of a short command's time. They stay dependencies, so that
 * their licences and advisories come with the package.
 */
const INLINED = [
  'chardet',
  'commander',
  'damerau-levenshtein',
  'luxon',
  'ml-matrix',
  'papaparse',
  'rxjs',
  'yaml',
  'zod',
];

const outdir = process.argv[2] ?? 'dist';
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

await buildKernel();
rmSync(outdir, { recursive: true, force: true });
await build({
  entryPoints: {
    cli: 'services/cli/src/main.ts',
    library: 'services/cli/src/library.ts',
    'archive-worker': 'services/web/src/jobs/worker.ts',
    'model-worker': 'services/solver/src/site/worker.ts',
    'solver-worker': 'services/solver/src/worker.ts',
  },
  outdir,
  bundle: true,
  // Each command loads only what it uses.
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies).filter((name) => !INLINED.includes(name)),
  // Inlined CommonJS asks for Node's own modules.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  logLevel: 'warning',
});
chmodSync(join(outdir, 'cli.js'), 0o755);
await buildPage(outdir);
buildDeclarations(outdir);
