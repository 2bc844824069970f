import { defineSite, type Site, type SiteFile } from '@fringewatch/contracts';
import { seededRandom } from '@fringewatch/field';

export const DIRECT = { azimuthDeg: 40, elevationDeg: 12 };

function arm(id: string, degrees: number): NonNullable<SiteFile['lines']>[number] {
  const step = [Math.cos((degrees * Math.PI) / 180) / 4, Math.sin((degrees * Math.PI) / 180) / 4];
  return { id, from: step.map((metres) => -11.5 * metres), step, count: 24 };
}

function scattered(count: number, reach: number): SiteFile['ports'] {
  const random = seededRandom(5);
  return Array.from({ length: count }, (_, index) => {
    const [radius, angle] = [reach * Math.sqrt(random.uniform()), random.between(0, 2 * Math.PI)];
    return { id: `p${index}`, x: radius * Math.cos(angle), y: radius * Math.sin(angle) };
  });
}

/** In wavelengths. */
const LAYOUTS = {
  star: { lines: [arm('a', 0), arm('b', 60), arm('c', 120)] },
  grid: { ports: Array.from({ length: 64 }, (_, i) => ({ id: `g${i}`, x: (i % 8) / 2, y: Math.floor(i / 8) / 2 })) },
  small: { ports: scattered(24, 3) },
  dozen: { ports: scattered(12, 3) },
  tiny: { ports: scattered(16, 3) },
  line: { lines: [{ id: 'a', from: [0, 0], step: [0.24, 0], count: 48 }] },
  mast: { lines: [{ id: 'm', from: [0, 0, 1], step: [0, 0, 0.24], count: 40 }], anchor: { kind: 'ground' } },
} satisfies Record<string, Partial<SiteFile>>;

export type Layout = keyof typeof LAYOUTS;

export const siteOf = (layout: Layout, keys: Partial<SiteFile> = {}): Site =>
  defineSite({ site: 'mesa', wavelengthM: 1, anchor: { kind: 'strongest', ...DIRECT }, ...LAYOUTS[layout], ...keys });
