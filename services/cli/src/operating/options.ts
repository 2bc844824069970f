import { resolve } from 'node:path';
import { ALL_TIME, Archive, type TimeRange } from '@fringewatch/archive';
import { InputError, messageOf, type Site } from '@fringewatch/contracts';
import { parseTime } from '@fringewatch/formats/time';
import { Option } from 'commander';
import { defaultDataDir } from '../run/data-dir.ts';

export const dataDirOption = (): Option =>
  new Option('--data-dir <dir>', "the archive's folder (default: that of run)").env('FRINGEWATCH_DATA_DIR');

export function timeOf(flag: string, text: string, site: Site): number {
  try {
    return parseTime(text, site);
  } catch (error) {
    throw new InputError(`${flag}: ${messageOf(error)}`);
  }
}

export function rangeOf({ from, to }: { from?: string; to?: string }, site: Site): TimeRange {
  const range: TimeRange = [
    from ? timeOf('--from', from, site) : ALL_TIME[0],
    to ? timeOf('--to', to, site) : ALL_TIME[1],
  ];
  if (range[0] >= range[1]) throw new InputError('--from must be earlier than --to.');
  return range;
}

export function openArchive(site: Site, dataDir: string | undefined): Archive {
  const folder = resolve(dataDir || defaultDataDir(process.env));
  const archive = new Archive(folder, 'read');
  const sites = archive.sites();
  if (!sites.includes(site.id))
    throw new InputError(`The archive in ${folder} has no site "${site.id}". It has: ${sites.join(', ')}.`);
  return archive;
}
