import type { TrackedFrame } from '@fringewatch/contracts';
import { realPathsOf } from '@fringewatch/contracts/history';
import { bearingText, decimal } from '@fringewatch/views';
import { html } from '@fringewatch/views/browser';
import type { SiteUpdate } from '../wire.ts';
import { commentInput, field, note, openDialog } from './dialog.ts';
import type { Change } from './operating.ts';

interface Known {
  track: number;
  text: string;
  isPresent: boolean;
}

/** The tracks that are there now, and then those that have gone but have an alert or a label. */
function tracksOf({ labels, alerts }: SiteUpdate, frame: TrackedFrame | null): Known[] {
  const present = (frame ? realPathsOf(frame) : []).flatMap(({ component, fixed }) => {
    const { track, powerDbm } = component;
    const text = [`${decimal(powerDbm, 0)} dBm`, fixed && bearingText(component)].filter(Boolean).join(' from ');
    return track === undefined ? [] : { track, text, isPresent: true };
  });
  const others = [...new Set([...labels, ...alerts].flatMap(({ track }) => track ?? []))]
    .filter((track) => present.every((known) => known.track !== track))
    .map((track) => ({ track, text: 'not seen now', isPresent: false }));
  return [...present, ...others];
}

/** Names paths, ignores them and chooses the anchor's. Each is undone by changing it back. */
export function askAboutPaths(change: Change, update: SiteUpdate, frame: TrackedFrame | null): void {
  const rows = tracksOf(update, frame).map((known) => {
    const label = update.labels.find(({ track }) => track === known.track);
    return {
      ...known,
      saved: { name: label?.name ?? null, ignore: label?.ignore ?? false },
      name: html('input', {
        maxlength: 80,
        value: label?.name,
        placeholder: 'No name',
        'aria-label': `Name of #${known.track}`,
      }),
      ignore: html('input', {
        type: 'checkbox',
        checked: label?.ignore ? '' : undefined,
        'aria-label': `Ignore #${known.track}`,
      }),
    };
  });
  let chosen = String(update.chosenAnchor ?? '');
  const anchors = rows.filter(({ isPresent }) => isPresent).map(({ track }) => String(track));
  const anchor = html(
    'select',
    {},
    html('option', { value: '' }, 'As the site file says'),
    ...[...new Set([...anchors, chosen])]
      .filter(Boolean)
      .map((track) => html('option', { value: track }, `#${track}${anchors.includes(track) ? '' : ', not seen now'}`)),
  );
  anchor.value = chosen;
  const comment = commentInput();

  // What has been saved is noted, so that a second try after a failure sends only the rest.
  async function save(): Promise<void> {
    const remark = { comment: comment.value || undefined };
    for (const row of rows) {
      const wanted = { name: row.name.value.trim() || null, ignore: row.ignore.checked };
      if (wanted.name === row.saved.name && wanted.ignore === row.saved.ignore) continue;
      await change('POST', `paths/${row.track}`, { ...wanted, ...remark });
      row.saved = wanted;
    }
    if (anchor.value === chosen) return;
    await (anchor.value
      ? change('POST', 'anchor', { track: Number(anchor.value), ...remark })
      : change('DELETE', 'anchor'));
    chosen = anchor.value;
  }

  openDialog({
    title: 'Paths',
    content: [
      note(
        rows.length > 0
          ? 'Events use a path’s name. An ignored path raises none, and its open alerts close.'
          : 'No path has been found yet.',
      ),
      ...rows.map(({ track, text, name, ignore }) =>
        html(
          'div',
          { class: 'path-row' },
          html('p', {}, html('b', {}, `#${track}`), ` ${text}`),
          name,
          html('label', {}, ignore, 'Ignore'),
        ),
      ),
      field('The anchor’s path', anchor),
      note('Levels, offsets and bearings are measured from the anchor’s path.'),
      field('Comment', comment),
    ],
    action: { name: 'Save', run: save },
  });
}
