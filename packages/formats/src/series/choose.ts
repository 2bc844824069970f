import { firstFew, quoted } from '@fringewatch/contracts';
import { folded } from '../table/port-names.ts';
import { HOLDS, type Label, NAME_KEY, type Series, SITE_KEYS } from './describe.ts';
import { type NamedSite, wordsOf } from './names.ts';

/** Which of a file's series are the site's powers. */
export interface Choice {
  /** Each series that is not, with the label that shows it. */
  leftOut: Map<Series, Label>;
  /** Why nothing can be read until the site file says more. */
  refusal?: string;
  remark?: string;
}

const kindOf = ({ labels }: Series): string =>
  JSON.stringify(labels.filter(({ identifies }) => identifies).map(({ key, value }) => [key, folded(value)]));

const siteLabelOf = ({ labels }: Series): Label | undefined =>
  labels.find(({ key, value, identifies }) => identifies && value && SITE_KEYS.test(key));

/** The label that rules a series out, whatever else the file holds. */
export const ruledOutBy = (series: Series): Label | undefined =>
  series.unwanted ?? (series.holds === HOLDS.other ? series.saidBy : undefined);

function differing(series: Series, from: Series): Label {
  const labels = series.labels.filter(({ identifies }) => identifies);
  const isShared = ({ key, value }: Label): boolean =>
    from.labels.some((other) => other.key === key && folded(other.value) === folded(value));
  return labels.find((label) => !isShared(label)) ?? labels[0];
}

function howToChoose({ name, key, value }: Label): string {
  const setting =
    key === NAME_KEY ? `series: ${JSON.stringify(value)}` : `where: { ${name}: ${JSON.stringify(value)} }`;
  return `say so in the site file, as in recording: { ${setting} }`;
}

/** Leaves each port one kind of series: that of its own name, else the surest to be power, else this site's. */
export function chooseSeries(all: readonly Series[], site: NamedSite): Choice {
  const leftOut = new Map<Series, Label>();
  const leaveOut = (why: (series: Series) => Label | false | undefined): Series[] => {
    for (const series of all) {
      const label = !leftOut.has(series) && why(series);
      if (label) leftOut.set(series, label);
    }
    return all.filter((series) => !leftOut.has(series));
  };

  const possible = leaveOut(ruledOutBy);
  if (possible.length === 0 && all.length > 0) return { leftOut, refusal: nothingLeft(all, leftOut) };

  const isOurs = (label?: Label): boolean => label !== undefined && folded(label.value) === folded(site.id);
  const namesUs = possible.some((series) => isOurs(siteLabelOf(series)));
  const ours = leaveOut((series) => namesUs && !isOurs(siteLabelOf(series)) && siteLabelOf(series));

  // Among ports that go by their own names, `a0_spare` is something else.
  const portsOf = (list: Series[]): number => new Set(list.map(({ port }) => port)).size;
  const mostlyExact = 2 * portsOf(ours.filter(({ exact }) => exact)) > portsOf(ours);
  const rivals = leaveOut((series) => mostlyExact && !series.exact && series.holds < HOLDS.power && series.labels[0]);

  const siteWords = ` ${wordsOf(site.id).join(' ')} `;
  const rankOf = ({ exact, holds, labels }: Series): number =>
    100 * Number(exact && holds > HOLDS.doubtful) +
    10 * holds +
    Number(labels.some(({ value }) => ` ${wordsOf(value).join(' ')} `.includes(siteWords)));
  const ranked = rivals.map((series) => ({ series, rank: rankOf(series), kind: kindOf(series) }));
  const best = new Map<string, (typeof ranked)[number]>();
  const outranked = new Map<string, Label>();
  const ties: [Series, Series][] = [];
  for (const one of ranked.sort((a, b) => b.rank - a.rank)) {
    const channel = `${one.series.port} ${one.series.frequency?.text}`;
    const winner = best.get(channel) ?? one;
    best.set(channel, winner);
    if (winner.kind === one.kind) continue;
    if (winner.rank === one.rank) ties.push([winner.series, one.series]);
    else outranked.set(one.kind, differing(one.series, winner.series));
  }
  // A kind that lost at one port must not stand in at a port that lacks the better one.
  const [first] = leaveOut((series) => outranked.get(kindOf(series)));

  const tie = ties.find((pair) => pair.every((series) => !leftOut.has(series)));
  if (tie) {
    const [one, other] = [differing(tie[0], tie[1]), differing(tie[1], tie[0])];
    const where = one.name ? ` in ${quoted(one.name)}` : '';
    const both = `both ${quoted(one.value)} and ${quoted(other.value)}${where} could be a port's power`;
    return { leftOut, refusal: `${both}; to choose one, ${howToChoose(one)}` };
  }
  const stranger = !namesUs && first && siteLabelOf(first);
  if (!stranger) return { leftOut };
  const remark = `The file's ${quoted(stranger.name)} is ${quoted(stranger.value)}, and it was read as site ${site.id}; check that it is the right file.`;
  return { leftOut, remark };
}

function nothingLeft(all: readonly Series[], leftOut: Map<Series, Label>): string {
  const first = all.find(({ unwanted }) => !unwanted) ?? all[0];
  const label = leftOut.get(first)!;
  const values = new Set([...leftOut.values()].filter(({ key }) => key === label.key).map(({ value }) => value));
  const holds = `${quoted(label.name || 'the header')} holds ${firstFew([...values].map(quoted), 5)}`;
  if (first.unwanted) return `${holds}, and nothing that the site's recording.where asks for`;
  return `${holds}, and no power; if that is the power after all, ${howToChoose(label)}`;
}
