import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { Marked } from 'marked';

/** Each entry's title is an event type, which the alerts' links name as their fragment. */
const markdown = new Marked({
  renderer: { heading: ({ depth, text }) => depth === 2 && `<h2 id="${text}">${text}</h2>\n` },
});

/** Bundles the live page and the report for browsers, and renders the manual's page that alerts link to. */
export async function buildPage(outdir) {
  await build({
    entryPoints: ['live.ts', 'report.ts', 'scan.ts', 'page.css', 'icon.svg'].map(
      (name) => `services/web/src/browser/${name}`,
    ),
    outdir: join(outdir, 'page'),
    bundle: true,
    minify: true,
    format: 'iife',
    target: 'es2023',
    loader: { '.svg': 'copy' },
    banner: { js: '/*! Includes uPlot, copyright Leon Sorokin, under the MIT licence. */' },
    logLevel: 'warning',
  });
  writeFileSync(join(outdir, 'page', 'help.html'), markdown.parse(readFileSync('docs/what-to-check.md', 'utf8')));
}
