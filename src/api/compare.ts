import { throwNamingTransfer } from '../core/errors';
import { checkOptions } from '../core/options';
import type { Data } from '../data/load';
import { chooseExecutor } from '../executors/choose';
import { type GroupedComparison, presentComparisons } from '../report/by-group';
import { type Comparison, presentComparison } from '../report/present';
import { mapGroups, valuesOf } from '../search/by-group';
import { COMPARE_RULES, type CompareOptions } from '../search/options';
import { throwWithPartialResults } from './partial-results';
import { checkReportPath, reportIfAsked } from './report/option';

declare module '../core/errors' {
  interface FoldraceError {
    /** What a search had finished when it was aborted. */
    comparison?: Comparison;
    /** The same, for a search by group. */
    groups?: GroupedComparison;
  }
}

/**
 * Cross-validates every candidate on the same splits, and ranks them; with `by`, in each group.
 * @example
 * const { results } = await compare('customers.csv', {
 *   target: 'churned',
 *   models: [{ model: 'random-forest', maxDepth: [3, 6] }],
 * });
 * console.log(results[0].params, results[0].metrics.auc.mean.toFixed(3));
 * // → { maxDepth: 6 } 0.848
 */
export function compare(
  data: Data,
  options: CompareOptions & { by: string },
): Promise<GroupedComparison>;
export function compare(
  data: Data,
  options: CompareOptions & { by?: undefined },
): Promise<Comparison>;
export function compare(
  data: Data,
  options: CompareOptions,
): Promise<Comparison | GroupedComparison>;
export async function compare(
  data: Data,
  options: CompareOptions,
): Promise<Comparison | GroupedComparison> {
  const started = performance.now();
  checkOptions(options, COMPARE_RULES, ['target']);
  await checkReportPath(data, options);

  const plan = await chooseExecutor(options)
    .planComparison(data, options)
    .catch(throwNamingTransfer);
  const { groups, warnings } = await plan
    .run(started, (compared) => reportIfAsked(data, options, compared, started))
    .catch(throwNamingTransfer)
    .catch((error) => throwWithPartialResults(error, options));

  const comparisons = mapGroups(groups, ({ findings }) => findings.comparison);
  if (options.by === undefined) return presentComparison(valuesOf(comparisons)[0]);
  return presentComparisons(options.by, comparisons, warnings);
}
