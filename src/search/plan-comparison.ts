import type { Data } from '../data/load';
import { subsetProblem } from '../model/problem/subset';
import { advance, divideRows } from './by-group';
import type { CompareOptions } from './options';
import { type Compared, fingerprintOf, loadSearch, type SearchPlan, withDefaults } from './plan';
import { Search } from './search';

/** Reads the table, and plans a search for each group. */
export async function planComparison(
  data: Data,
  asked: CompareOptions,
): Promise<SearchPlan<Compared>> {
  // Named models score as they do in scikit-learn, on every row.
  const keepOutliers = asked.keepOutliers ?? asked.models !== undefined;
  const options = withDefaults({ ...asked, keepOutliers }, 'quick');
  const { labelled, problem, candidates } = await loadSearch(data, options);
  const searches = await advance(divideRows(labelled, options.by), async (rows) =>
    Search.plan(rows ? await subsetProblem(problem, rows, options) : problem, candidates, options, {
      predictions: options.report !== undefined,
    }),
  );
  const finish = async (): Promise<Compared> => ({
    groups: await advance(searches, (search) => ({
      search,
      findings: { comparison: search.finish() },
    })),
    problem,
    warnings: problem.warnings,
  });
  return {
    searches,
    options,
    fingerprint: fingerprintOf(searches, options),
    finalWork: 0,
    finish,
  };
}
