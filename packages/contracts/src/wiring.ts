import type { InstrumentConfig, LinesConfig } from './instruments.ts';
import type { Site } from './site/site.ts';

/** A port, and what the instrument calls it. */
export interface Wire {
  port: string;
  channel: string;
}

type Ports = Pick<Site, 'ports'>;

/** In `columns`, the words that are not ports. */
export const COLUMN_ROLES = ['time', 'port', 'power', 'phase', 'sweep', 'frequency', 'sender', 'skip'] as const;
export type ColumnRole = (typeof COLUMN_ROLES)[number];

export const isLines = (config: InstrumentConfig): config is LinesConfig =>
  ['serial', 'tcp', 'process', 'tail'].includes(config.kind);

/** The site's ports that an instrument reads. Channels count from 1 unless the source names them. */
export function portWires(config: InstrumentConfig, site: Ports): Wire[] {
  const all = site.ports.map(({ id }) => id);
  const columns = 'columns' in config ? (config.columns ?? []).filter((column) => all.includes(column)) : [];
  const ports = config.ports ?? (columns.length > 0 ? columns : all);
  if (Array.isArray(ports)) return ports.map((port, index) => ({ port, channel: String(index + 1) }));
  // The site's order, because an object moves keys that look like numbers to its front.
  return Object.entries(ports)
    .map(([port, channel]) => ({ port, channel }))
    .sort((a, b) => all.indexOf(a.port) - all.indexOf(b.port));
}

/** The ports that an instrument is sure to read. None where its lines may name whichever they like. */
export function statedPorts(config: InstrumentConfig, site: Ports): string[] {
  const ports = portWires(config, site).map(({ port }) => port);
  const open = isLines(config) && !config.ports && !config.columns?.some((column) => ports.includes(column));
  return open ? [] : ports;
}

/** The ports, then the reference if there is one. */
export function allWires(config: InstrumentConfig, site: Ports): Wire[] {
  const wires = portWires(config, site);
  const reference = 'reference' in config ? config.reference : undefined;
  return reference
    ? [...wires, { port: reference.port, channel: reference.channel ?? String(wires.length + 1) }]
    : wires;
}

/** The frequencies at which a site's ports are read. */
export const frequenciesOf = ({ band, frequencyHz }: Pick<Site, 'band' | 'frequencyHz'>): number[] =>
  band?.frequenciesHz ?? [frequencyHz];

export const fillIn = (template: string, wire: Wire): string =>
  template.replace(/\{(port|channel)\}/g, (_, key: keyof Wire) => wire[key]);
