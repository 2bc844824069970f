// Every story on the small noisy array, and on one other rig in turn. `npm run bench -- alerts` tells all on all.
import { expect, it } from 'vitest';
import { play } from './support/plays.ts';
import { review } from './support/review.ts';
import { RIGS } from './support/rigs.ts';
import { STORIES } from './support/stories.ts';

const stories = Object.keys(STORIES) as (keyof typeof STORIES)[];
const others = (Object.keys(RIGS) as (keyof typeof RIGS)[]).filter((rig) => rig !== 'small-noisy');

it.each(
  stories.flatMap((story, index) => [[story, 'small-noisy'] as const, [story, others[index % others.length]] as const]),
)('tells "%s" on the %s rig, and nothing else', (story, rig) => {
  const reviewed = review(RIGS[rig], STORIES[story], play(RIGS[rig], STORIES[story], 1));
  expect(reviewed).toMatchObject({ missed: [], unfounded: [] });
  expect(reviewed.trusted.length).toBeGreaterThan(STORIES[story].frames / 3);
  // A frame's own estimate may slip now and then. A fault of the monitor's would last, or come again and again.
  expect([...reviewed.misplaced, ...reviewed.renamed, ...reviewed.flipped].length).toBeLessThanOrEqual(4);
});
