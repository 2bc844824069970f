import type { Site } from '@fringewatch/contracts';

/** Two cores make the first fits of so many sites in about a second. */
const FEW_SITES = 8;
const FIT_SECONDS = 60;

/** Many sites that start together would all wait for their fits, so those that don't say otherwise take turns. */
export function withSpreadFits(sites: Site[]): Site[] {
  if (sites.length <= FEW_SITES) return sites;
  return sites.map((site) => ({ ...site, fitSeconds: site.fitSeconds ?? FIT_SECONDS }));
}
