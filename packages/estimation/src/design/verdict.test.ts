import { seededRandom, type Solution } from '@fringewatch/field';
import { describe, expect, it } from 'vitest';
import { solve } from '../solve.ts';
import { drawScene, drawSweeps } from './scenes.ts';
import { siteOf, TEST_ANCHOR } from './test-site.ts';
import { verdictOn } from './verdict.ts';

const sparse = siteOf(['sparse', 24], { anchor: TEST_ANCHOR });

describe('verdictOn', () => {
  const random = seededRandom(1);
  const waves = drawScene(sparse, { paths: 3 }, random);
  const { solution } = solve(sparse, drawSweeps(sparse, waves, { snrDb: 60 }, random));
  const verdictIf = (change: (component: Solution['components'][0]) => object) =>
    verdictOn(
      sparse.aperture,
      { ...solution, components: solution.components.map((c) => ({ ...c, ...change(c) })) },
      waves,
    );

  it('takes the mirror image for solved, but not for placed', () => {
    expect(verdictIf(() => ({}))).toMatchObject({ isPlaced: true, isMisleading: false });
    expect(verdictIf(({ du, dv }) => ({ du: -du, dv: -(dv ?? 0) }))).toMatchObject({
      isPlaced: false,
      errors: { length: 3 },
    });
  });

  it('calls a miss misleading unless its sigma warned of it', () => {
    const missed = (du: number) => verdictIf((c) => ({ du: c.du && c.du + 0.05, sigma: { du } }));
    expect(missed(0.001)).toMatchObject({ errors: null, isMisleading: true });
    expect(missed(0.03)).toMatchObject({ errors: null, isMisleading: false });
  });
});
