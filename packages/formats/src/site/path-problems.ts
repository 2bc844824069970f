import { allWires, fillIn, messageOf, type Problem, type Site } from '@fringewatch/contracts';

/** The paths of a site's MQTT sources that are no JSONPath. */
export async function pathProblems(site: Site): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const [index, source] of site.sources.entries()) {
    if (source.kind !== 'mqtt') continue;
    // Most sites have no such source, and their commands start sooner without it.
    const { jsonPathOf } = await import('../instruments/json-path.ts');
    const { value, time, frequency, where = {} } = source;
    for (const [key, paths] of Object.entries({
      value: [value],
      time: [time],
      frequency: [frequency],
      where: Object.keys(where),
    })) {
      try {
        for (const wire of allWires(source, site)) for (const path of paths) jsonPathOf(fillIn(path ?? '', wire));
      } catch (error) {
        problems.push({ path: ['sources', index, key], message: messageOf(error) });
      }
    }
  }
  return problems;
}
