import {
  type Anchor,
  type Aperture,
  apertureOf,
  type Axis,
  isUpright,
  type Line,
  type Port,
  type Sector,
} from '@fringewatch/field';
import type { PathLabel } from '../action.ts';
import type { Site } from '../site/site.ts';
import type { TrackedFrame } from '../result.ts';

export interface Landmark {
  name: string;
  azimuthDeg: number | null;
  elevationDeg: number | null;
}

/** What the views know of a site. It goes to browsers, so it leaves out sources and webhooks, which hold secrets. */
export interface Layout {
  id: string;
  frequencyHz: number;
  wavelengthM: number;
  ports: Port[];
  lines: Line[];
  /** The direction of positive `du`, when all ports lie on one line. */
  axis: Axis | null;
  /** Those of `du`, `dv` and `dw`, on a plane that isn't level. */
  axes?: Aperture['axes'];
  anchor: Anchor | null;
  /** What operators have said of the site's tracks. The live page adds them, and they are not stored. */
  labels?: PathLabel[];
  sector: Sector | null;
  /** The paths that the site file names. */
  landmarks: Landmark[];
  /** Their faults are shown, and call for no attention. */
  ignoredPorts: string[];
  sweepsPerFrame: number;
  timeZone: string;
}

export function layoutOf(site: Site): Layout {
  const { id, frequencyHz, wavelengthM, lines } = site;
  const aperture = apertureOf(site);
  return {
    id,
    frequencyHz,
    wavelengthM,
    ports: site.ports.map(({ id, x, y, z }) => ({ id, x, y, z })),
    lines,
    axis: aperture?.axis ?? null,
    ...(aperture?.axes && { axes: aperture.axes }),
    anchor: site.anchor ?? null,
    sector: site.sector ?? null,
    landmarks: site.alerts.paths.map(({ name, azimuthDeg = null, elevationDeg = null }) => ({
      name,
      azimuthDeg,
      elevationDeg,
    })),
    ignoredPorts: site.alerts.ignore.ports,
    sweepsPerFrame: site.sweep.combine,
    timeZone: site.timeZone ?? 'UTC',
  };
}

export const isMast = ({ axis }: Layout): boolean => isUpright(axis ?? undefined);

/** Its ports stand at heights that show whether a path comes from above or below. */
export const isSolid = (layout: Layout): boolean => apertureOf(layout)?.kind === 'solid';

/** Whether the frame was solved on the layout's ports. */
export const fitsLayout = ({ ports: { ports } }: TrackedFrame, layout: Layout): boolean =>
  ports.length === layout.ports.length && ports.every((id, index) => id === layout.ports[index].id);

export const alongM = (place: Axis, axis: Axis): number => place.x * axis.x + place.y * axis.y + place.z * axis.z;
