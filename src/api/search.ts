// What `compare`, `train` and `refit` have in common.
import { throwNamingTransfer } from '../core/errors';
import type { Data } from '../data/load';
import { chooseExecutor } from '../executors/choose';
import { type GroupedComparison, presentComparisons } from '../report/by-group';
import { type Comparison, presentComparison } from '../report/present';
import { valuesOf } from '../search/by-group';
import { type Call, toCall } from '../search/call';
import { type HoldoutPlan, planHoldout } from '../search/holdout';
import type { Planner, Searched } from '../search/plan';
import type { Finished } from '../search/run';
import { checkThreshold, type TrainOptions } from '../search/train-options';

declare module '../core/errors' {
  interface FoldraceError {
    /** What a search had finished when it was aborted. */
    comparison?: Comparison;
    /** The same, for a search by group. */
    groups?: GroupedComparison;
  }
}

export function callOf(options: Call['options'], holdout?: HoldoutPlan): Call {
  const { by } = options;
  return toCall(options, holdout, (error, groups) => {
    if (by === undefined) error.comparison = presentComparison(valuesOf(groups)[0]);
    else error.groups = presentComparisons(by, groups, []);
  });
}

export function trainingCall(options: Call['options']): Call {
  checkThreshold(options.threshold);
  return callOf(options, planHoldout(options, options.splits));
}

export async function search<Result extends Searched>(
  data: Data,
  call: Call,
  planner: Planner<Result>,
): Promise<Finished<Result>> {
  return (await chooseExecutor(call.options))
    .search(data, call, planner)
    .catch(throwNamingTransfer);
}

/** `searches` has one for each target. What builds the page is loaded only when it is asked for. */
export async function reportIfAsked(
  data: Data,
  options: Pick<TrainOptions, 'report' | 'seed'>,
  searches: Finished<Searched>[],
): Promise<void> {
  if (options.report === undefined) return;
  const { reportSearches } = await import('./report/content.js');
  await reportSearches(options.report, data, options, searches).catch(throwNamingTransfer);
}
