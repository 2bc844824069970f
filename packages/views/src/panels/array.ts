import type { ArrayMessage } from '@fringewatch/contracts';
import type { Layout } from '@fringewatch/contracts/history';
import type { ArrayReport, PortTerms } from '@fringewatch/field';
import { clockOf, counted, decimal } from '../data/words.ts';
import { badge } from '../draw/badge.ts';
import { html, setChildren, setText } from '../draw/dom.ts';
import { createTableBox } from '../draw/table-box.ts';
import { cell, sigmaText } from '../draw/value-cell.ts';

interface Column {
  title: string;
  key: keyof PortTerms;
  digits: number;
  /** The value of a port that is as the site file says. */
  nominal?: number;
  /** Of the title, in the key's unit. */
  unit?: number;
}

export interface ArrayPanel {
  element: HTMLElement;
  show(array: ArrayMessage | null): void;
  showLearning(isLearning: boolean): void;
}

/** Fewer would mark some ports of every large array by chance. */
const MARKED_SIGMAS = 3;

const lengthUnitOf = ({ wavelengthM }: Layout): [name: string, metres: number] =>
  wavelengthM < 0.3 ? ['mm', 0.001] : wavelengthM < 3 ? ['cm', 0.01] : ['m', 1];

function columnsOf(layout: Layout): Column[] {
  const [name, unit] = lengthUnitOf(layout);
  return [
    { title: 'Gain dB', key: 'gainDb', digits: 2 },
    { title: 'Slope', key: 'slope', digits: 3, nominal: 1 },
    { title: `East ${name}`, key: 'eastM', digits: 2, unit },
    { title: `North ${name}`, key: 'northM', digits: 2, unit },
    { title: `Up ${name}`, key: 'upM', digits: 2, unit },
  ];
}

const decibels = (value: number, sigma?: number): string =>
  sigma === undefined ? `${decimal(value, 0)} dB` : `${decimal(value, 1)} ${sigmaText(sigma, 1)} dB`;

function summaryOf({ ports, couplingDb, scatterDb, signatureDb, sigma }: ArrayReport, layout: Layout): string {
  const [name, unit] = lengthUnitOf(layout);
  const rms = (of: (port: PortTerms) => number): number => Math.hypot(...ports.map(of)) / Math.sqrt(ports.length);
  const gainDb = rms(({ gainDb = 0 }) => gainDb);
  const slope = rms(({ slope = 1 }) => slope - 1);
  const placeM = rms(({ eastM = 0, northM = 0, upM = 0 }) => Math.hypot(eastM, northM, upM));
  const parts = [
    gainDb > 0 && `gains ${decimal(gainDb, 2)} dB rms`,
    slope > 0 && `slopes ${decimal(100 * slope, 1)} % rms`,
    placeM > 0 && `positions ${decimal(placeM / unit, 2)} ${name} rms`,
    couplingDb !== undefined && `coupling ${decibels(couplingDb, sigma?.couplingDb)}`,
    scatterDb !== undefined && `scatter ${decibels(scatterDb, sigma?.scatterDb)}`,
    signatureDb !== undefined && `signatures ${decimal(signatureDb, 2)} dB rms from plane waves`,
  ];
  return parts.filter(Boolean).join(' · ') || 'no error of the ports, coupling or scatter shows';
}

function tableOf({ ports }: ArrayReport, layout: Layout): HTMLElement[] {
  const columns = columnsOf(layout).filter(({ key }) => ports.some((port) => port[key] !== undefined));
  if (columns.length === 0) return [];
  const rows = ports.map((port) => {
    const cells = columns.flatMap(({ key, digits, nominal = 0, unit = 1 }) => {
      const [value, sigma = 0] = [port[key], port.sigma[key]];
      if (value === undefined) return cell(null, digits);
      const [made] = cell(value / unit, digits, sigma / unit);
      made.classList.toggle('marked', Math.abs(value - nominal) > MARKED_SIGMAS * sigma);
      return made;
    });
    return html('tr', {}, html('th', { scope: 'row' }, port.port), ...cells);
  });
  const titles = ['Port', ...columns.map(({ title }) => title)].map((title) => html('th', { scope: 'col' }, title));
  const name = 'How each port differs from the site file, with one standard deviation';
  return [
    html('table', { 'aria-label': name }, html('thead', {}, html('tr', {}, ...titles)), html('tbody', {}, ...rows)),
  ];
}

/** What the site model has learnt of the array: one line, which opens on every port's terms. */
export function arrayPanel(layout: Layout): ArrayPanel {
  const learning = html('span', { hidden: '' }, badge('note', 'Still learning'));
  const summary = html('span');
  const notes = html('p', { class: 'notes' });
  const table = createTableBox('Ports as learnt');
  let shown: ArrayMessage | null | undefined;
  return {
    element: html(
      'details',
      { class: 'panel array', 'aria-label': 'Array' },
      html('summary', {}, html('h2', {}, 'Array'), learning, summary),
      notes,
      table.element,
    ),
    show(array) {
      if (array === shown) return;
      shown = array;
      const rows = array ? tableOf(array, layout) : [];
      setText(summary, array ? summaryOf(array, layout) : 'nothing learnt yet');
      table.element.hidden = rows.length === 0;
      table.show(rows);
      if (!array) return setText(notes, 'The array is learnt from ordinary traffic, once its paths have held still.');
      const until = array.time === null ? '' : ` up to ${clockOf(layout.timeZone)(Date.parse(array.time))}`;
      setChildren(notes, [
        `From ${counted(array.sweeps, 'sweep')}${until}, which leave ${decimal(array.residualDb, 2)} dB.`,
        rows.length > 0 && ` Against the site file and its calibration, ±1σ; bold beyond ${MARKED_SIGMAS}σ.`,
      ]);
    },
    showLearning(isLearning) {
      learning.hidden = !isLearning;
    },
  };
}
