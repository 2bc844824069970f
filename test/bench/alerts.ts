// How often the monitor misses a change or cries wolf, on simulated readings through the real solver.
import { parseArgs } from 'node:util';
import { play } from '../stories/support/plays.ts';
import { type Review, review } from '../stories/support/review.ts';
import { RIGS } from '../stories/support/rigs.ts';
import { STORIES, type Story } from '../stories/support/stories.ts';
import { named } from './named.ts';
import { printHeader, printRow } from './table.ts';

/** `npm run bench -- alerts [--rig NAME] [--story NAME] [--seed N]` */
export function run(args: string[]): void {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({ args, options: { rig: text, story: text, seed: text } });
  const stories = named<Story>(STORIES, values.story);
  console.log(
    `${stories.length} stories on each rig, with the default rules. A change is missed unless its event comes within ` +
      '15 frames, or while it lasts if it is gradual. Delay counts the frames from a sudden change to its event.\n',
  );
  printHeader(['Rig', 'Frames', 'Changes', 'Missed', 'Other events', 'Median delay', 'Longest delay']);

  const faults: string[] = [];
  let seed = 10_000 * Number(values.seed ?? 1);
  for (const [rigName, rig] of named(RIGS, values.rig)) {
    const reviews = stories.map(([storyName, story]): Review => {
      const reviewed = review(rig, story, play(rig, story, seed++));
      const wrong = [...reviewed.missed.map(([type, from]) => `missed ${type}@${from}`), ...reviewed.unfounded];
      if (wrong.length > 0) faults.push(`- ${rigName}, ${storyName}: ${wrong.join(', ')}`);
      return reviewed;
    });
    const delays = reviews.flatMap(({ delaysFrames }) => delaysFrames).sort((a, b) => a - b);
    printRow([
      rigName,
      stories.reduce((sum, [, { frames }]) => sum + frames, 0),
      stories.flatMap(([, { due }]) => due).length,
      reviews.flatMap(({ missed }) => missed).length,
      reviews.flatMap(({ unfounded }) => unfounded).length,
      delays.at(delays.length >> 1) ?? '',
      delays.at(-1) ?? '',
    ]);
  }
  console.log(`\n${faults.join('\n')}`);
}
