import { readFile } from 'node:fs/promises';

/** The build puts the page's bundles in a folder beside this code. */
export const readAsset = (
  name: 'live.js' | 'report.js' | 'scan.js' | 'page.css' | 'icon.svg' | 'help.html',
): Promise<string> => readFile(new URL(`page/${name}`, import.meta.url), 'utf8');

/** Both arguments are markup of our own. */
export const documentOf = (head: string, body: string): string => `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>fringewatch</title>
${head}
</head>
<body>
${body.includes('<script') ? '<noscript>This page needs JavaScript.</noscript>' : ''}
${body}
</body>
</html>
`;

/** The build puts it beside every other file. */
export const workerUrl = (): string => new URL('./archive-worker.js', import.meta.url).href;
