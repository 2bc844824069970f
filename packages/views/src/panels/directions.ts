import type { SiteEvent, TrackedFrame } from '@fringewatch/contracts';
import { isMast, type Layout, type Path, pathsOf, rivalsOf } from '@fringewatch/contracts/history';
import { type Component, type Fade, type Position, TOTAL_FADE_DB } from '@fringewatch/field';
import { counted, decimal } from '../data/words.ts';
import { html, panel, setText } from '../draw/dom.ts';
import { nameOf, type PathScene, SIGMAS } from '../draw/path-marks.ts';
import { createPlot, type Drawing } from '../draw/plot.ts';
import { createTableBox } from '../draw/table-box.ts';
import { elevationDrawing, lineOffsetsDrawing, offsetsDrawing } from './offsets.ts';
import type { FramePanel } from './panel.ts';
import { pathTable } from './path-table.ts';
import { skyDrawing } from './sky.ts';

interface View {
  title: string;
  drawing: (scene: PathScene, layout: Layout) => Drawing;
  holds: (component: Component) => boolean;
  caveat?: string;
}

const SKY: View = {
  title: 'Sky',
  drawing: skyDrawing,
  holds: ({ azimuthDeg, elevationDeg }) => azimuthDeg !== null && elevationDeg !== null,
};
const ELEVATION: View = {
  title: 'Elevation',
  drawing: elevationDrawing,
  holds: ({ elevationDeg }) => elevationDeg !== null,
  caveat: 'A mast gives no azimuth.',
};
const OFFSETS: View = {
  title: 'Offsets between paths',
  drawing: offsetsDrawing,
  holds: () => true,
  caveat: 'Not bearings: without an anchor that fits, power fixes only differences of direction.',
};
const LINE_OFFSETS: View = {
  title: 'Offsets along the line',
  drawing: lineOffsetsDrawing,
  holds: () => true,
  caveat: 'Not bearings: one line fixes only offsets along itself.',
};

/** The richest view that has a place for more than the anchor. */
function viewOf(layout: Layout, { paths }: PathScene): View {
  if (paths.length === 0 && layout.anchor) return isMast(layout) ? ELEVATION : layout.axis ? LINE_OFFSETS : SKY;
  const suits = (view: View): boolean =>
    paths.filter(({ component }) => view.holds(component)).length >= (paths.length > 1 ? 2 : 1);
  if (suits(SKY)) return SKY;
  if (isMast(layout) && suits(ELEVATION)) return ELEVATION;
  return layout.axis ? LINE_OFFSETS : OFFSETS;
}

/** Leaves out what has no place in the view. */
function within({ holds }: View, { paths, rivals, ghosts, ...rest }: PathScene): PathScene {
  return {
    paths: paths
      .filter(({ component }) => holds(component))
      .map((path) => ({ ...path, others: path.others.filter(holds) })),
    rivals: rivals.filter(holds),
    ghosts: ghosts.filter(({ component }) => holds(component)),
    ...rest,
  };
}

function ghostOf({ type, track, before }: SiteEvent, referenceDbm: number): PathScene['ghosts'] {
  if (!before || (type !== 'moved' && type !== 'vanished')) return [];
  const component = { ...before, powerDbm: referenceDbm + before.relativeDb, phaseDeg: 0, sigma: {} };
  return [{ component, name: `#${track} ${type === 'moved' ? 'was' : 'gone'}` }];
}

function reflectorOf(path: Path): string | undefined {
  const { reflector, reflectorDistancesM, sigma } = path.component;
  if (reflectorDistancesM) {
    const distances = reflectorDistancesM.map((metres) => decimal(metres, 0)).join(', ');
    return `The band repeats, so one bounce of ${nameOf(path)} may lie ${distances} m away, or further.`;
  }
  const along = (key: keyof Position, forward: string, back: string): string => {
    const [metres, spread] = [reflector![key], sigma.reflector?.[key]];
    return `${decimal(Math.abs(metres), 0)}${spread ? ` ±${Math.ceil(spread)}` : ''} m ${metres < 0 ? back : forward}`;
  };
  return (
    reflector &&
    `One bounce of ${nameOf(path)} would lie ${along('eastM', 'east', 'west')}, ${along('northM', 'north', 'south')}, ${along('upM', 'up', 'down')}.`
  );
}

const fadeOf = ({ depthDb }: Fade): string =>
  depthDb >= TOTAL_FADE_DB
    ? 'Together these paths can cancel.'
    : `Together these paths can fade by ${decimal(depthDb, 0)} dB.`;

function notesOf(
  view: View,
  scene: PathScene,
  { estimate: { ground, fade, levelsMaySwap, detectionLimitDbm } }: TrackedFrame,
  { sector }: Layout,
): string {
  const { paths, rivals, doubtful } = within(view, scene);
  const unplaced = scene.paths.filter(({ component }) => !view.holds(component)).map(nameOf);
  return [
    view.caveat,
    doubtful
      ? 'The fit is doubtful, so no mark is certain.'
      : paths.some(({ fixed }) => !fixed) && 'Hollow marks are candidates that fit equally well.',
    view === SKY && sector && 'The tinted sector is where the site file says that paths lie.',
    levelsMaySwap && "Both paths fade, and power can't tell which has which level.",
    rivals.length > 0 && 'Crosses belong to a rival solution.',
    unplaced.length > 0 && `Not drawn, for want of a direction: ${unplaced.join(', ')}.`,
    ground && `Ground reflection: ${decimal(ground.magnitude, 2)} at ${decimal(ground.phaseDeg, 0)}°.`,
    ...scene.paths.map(reflectorOf),
    fade && scene.paths.length > 1 && fadeOf(fade),
    detectionLimitDbm !== undefined && `A path under ${decimal(detectionLimitDbm, 0)} dBm may be missed.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function directionsPanel(layout: Layout): FramePanel {
  const heading = html('h2');
  const plot = createPlot();
  const notes = html('p', { class: 'notes' });
  const table = createTableBox('Paths');
  const key = html('span', { class: 'key' }, `shaded to ${SIGMAS}σ · table ±1σ`);
  return {
    element: panel('directions', heading, key, plot.element, notes, table.element),
    show(frame, news) {
      const paths = frame ? pathsOf(frame) : [];
      const referenceDbm = paths.find(({ isReference }) => isReference)?.component.powerDbm ?? 0;
      const scene: PathScene = {
        paths: paths.filter(({ negligible }) => !negligible),
        rivals: frame ? rivalsOf(frame) : [],
        referenceDbm,
        doubtful: frame?.estimate.status === 'doubtful',
        changed: news.flatMap(({ track }) => track ?? []),
        ghosts: news.flatMap((event) => ghostOf(event, referenceDbm)),
      };
      const view = viewOf(layout, scene);
      setText(heading, view.title);
      key.hidden = paths.every(({ component }) => Object.keys(component.sigma).length === 0);
      setText(notes, frame ? notesOf(view, scene, frame, layout) : '');
      table.show(pathTable(paths, layout));
      const description = `${view.title}: ${counted(scene.paths.length, 'path')}, listed in the table that follows`;
      plot.show(description, view.drawing(within(view, scene), layout));
    },
  };
}
