// Carries a plan out: the searches, their ensembles, and what follows them.

import { FoldraceError } from '../core/errors';
import { forEachConcurrently } from '../core/turns';
import { advance, valuesOf } from './by-group';
import type { Call } from './call';
import { comparisonSoFar } from './conclude';
import { gatherEvidence, type ReportData } from './evidence';
import { finalWork } from './holdout';
import type { Plan, Searched } from './plan';
import { runSearches } from './session';
import { TimeLimit } from './time-limit';

/** `report` is there if the options ask for one. */
export type Finished<Result> = Result & { report?: ReportData };

/** Runs `lanes` searches at a time. */
export async function runPlan<Result extends Searched>(
  { table, searches, finish }: Plan<Result>,
  call: Call,
  lanes = table.lanes,
): Promise<Finished<Result>> {
  const { options, holdout, started } = call;
  const all = valuesOf(searches);
  const limit = new TimeLimit(all, options, holdout ? finalWork(holdout) : 0, started);
  try {
    await runSearches(all, call, lanes, limit);
    const allowances = limit.allowances();
    await forEachConcurrently(all, lanes, async (search, at) => {
      search.board.affordable = allowances[at].each;
      if (options.ensemble) await search.addEnsemble(allowances[at]);
    });
  } catch (error) {
    if (error instanceof FoldraceError && error.code === 'ABORTED')
      call.onAbort(error, await advance(searches, comparisonSoFar));
    throw error;
  }
  const result = await finish(limit.deadline);
  if (options.report === undefined) return result;
  return { ...result, report: await gatherEvidence(table, result.groups, call) };
}
