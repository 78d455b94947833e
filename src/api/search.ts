// What `compare` and `train` have in common.
import { resolve } from 'node:path';
import { throwNamingTransfer } from '../core/errors';
import { checkDestination } from '../core/files/destination';
import { invalidOption } from '../core/options';
import type { Data } from '../data/load';
import { chooseExecutor } from '../executors/choose';
import { type GroupedComparison, presentComparisons } from '../report/by-group';
import { type Comparison, presentComparison } from '../report/present';
import { valuesOf } from '../search/by-group';
import { toCall } from '../search/call';
import type { HoldoutPlan } from '../search/holdout';
import type { Planner, Searched } from '../search/plan';
import type { Finished } from '../search/run';
import type { TrainOptions } from '../search/train-options';

declare module '../core/errors' {
  interface FoldraceError {
    /** What a search had finished when it was aborted. */
    comparison?: Comparison;
    /** The same, for a search by group. */
    groups?: GroupedComparison;
  }
}

export async function search<Result extends Searched>(
  data: Data,
  options: TrainOptions,
  planner: Planner<Result>,
  holdout?: HoldoutPlan,
): Promise<Finished<Result>> {
  const { by, out, report } = options;
  const call = toCall(options, holdout, (error, groups) => {
    if (by === undefined) error.comparison = presentComparison(valuesOf(groups)[0]);
    else error.groups = presentComparisons(by, groups, []);
  });
  const inputs: Record<string, string> = typeof data === 'string' ? { input: data } : {};
  if (out !== undefined) await checkDestination('out', out, inputs);
  if (out !== undefined && report !== undefined && resolve(report) === resolve(out))
    throw invalidOption('`report` would overwrite the model at `out`. Choose another path.');
  if (report !== undefined) await checkDestination('report', report, inputs);
  return (await chooseExecutor(options)).search(data, call, planner).catch(throwNamingTransfer);
}

/** What builds the page is loaded only when it is asked for. */
export async function reportIfAsked(
  data: Data,
  options: TrainOptions,
  { report, warnings }: Finished<Searched>,
): Promise<void> {
  if (!report) return;
  const { reportSearch } = await import('./report/content.js');
  await reportSearch(data, options, report, warnings).catch(throwNamingTransfer);
}
