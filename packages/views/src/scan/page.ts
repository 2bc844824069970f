// The report of a scan.
import type { SolvedScan } from '@fringewatch/contracts';
import { STATUS_WORDS } from '../data/words.ts';
import { badge } from '../draw/badge.ts';
import { html, panel } from '../draw/dom.ts';
import { masthead } from '../masthead.ts';
import { boresightOf } from './boresight.ts';
import { mapsOf } from './maps.ts';
import { saveButtons } from './saving.ts';
import { tracesOf } from './traces.ts';
import { describeScan, scanFacts, scanNotes, strayTable } from './words.ts';

export interface ScanReportData extends SolvedScan {
  /** The name of what was read. */
  input: string;
}

export function scanPage(data: ScanReportData): HTMLElement[] {
  const { estimate, input } = data;
  const { scan, status, reasons } = estimate;
  const isTrack = scan.shape === 'line' || (scan.kind === 'turntable' && scan.shape === 'plane');
  const figures = [...(isTrack ? tracesOf(data) : mapsOf(data)), boresightOf(estimate)];
  const [titles, ...rows] = strayTable(estimate);
  const table =
    titles &&
    html(
      'table',
      {},
      html('thead', {}, html('tr', {}, ...titles.map((title) => html('th', { scope: 'col' }, title)))),
      html('tbody', {}, ...rows.map((row) => html('tr', {}, ...row.map((cell) => html('td', {}, cell))))),
    );
  const facts = scanFacts(estimate).flatMap(([name, text]) => [html('dt', {}, name), html('dd', {}, text)]);
  return [
    // The figures keep their white ground in either theme, so that they are saved as they are seen.
    masthead(
      () => {},
      html('h1', {}, input),
      badge(status === 'ok' ? 'good' : 'warn', STATUS_WORDS[status]),
      html('span', { class: 'subtitle' }, describeScan(estimate)),
    ),
    html(
      'main',
      { class: 'scan' },
      html(
        'div',
        { class: 'scan-findings' },
        panel(
          'scan-strays',
          html('h2', {}, 'Strays'),
          null,
          ...reasons.map(({ message }) => html('p', { class: 'problem' }, message)),
          table ? html('div', { class: 'summary-table', tabindex: 0 }, table) : html('p', {}, 'None was found.'),
          ...scanNotes(estimate).map((note) => html('p', { class: 'scan-note' }, note)),
        ),
        panel('scan-zone', html('h2', {}, 'Zone'), null, html('dl', {}, ...facts)),
      ),
      html(
        'div',
        { class: 'scan-figures' },
        ...figures.map((figure) =>
          panel(
            'scan-figure',
            html('h2', {}, figure.title),
            saveButtons(figure, estimate.site),
            figure.picture,
            html('p', { class: 'scan-note' }, figure.caption),
          ),
        ),
      ),
    ),
  ];
}
