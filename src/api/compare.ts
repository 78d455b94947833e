import { checkOptions } from '../core/options';
import type { Data } from '../data/load';
import { type GroupedComparison, presentComparisons } from '../report/by-group';
import { type Comparison, presentComparison } from '../report/present';
import { mapGroups, valuesOf } from '../search/by-group';
import { COMPARE_RULES, type CompareOptions } from '../search/options';
import { planComparison } from '../search/plan';
import { checkReport } from './destinations';
import { callOf, reportIfAsked, search } from './search';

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
  checkOptions(options, COMPARE_RULES, ['target']);
  const call = callOf(options);
  await checkReport(data, options);
  const compared = await search(data, call, planComparison);
  await reportIfAsked(data, options, [compared]);
  const { groups, warnings } = compared;
  const comparisons = mapGroups(groups, ({ findings }) => findings.comparison);
  if (options.by === undefined) return presentComparison(valuesOf(comparisons)[0]);
  return presentComparisons(options.by, comparisons, warnings);
}
