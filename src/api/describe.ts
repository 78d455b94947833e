import { executorRule } from '../core/executor-options';
import { checkOptions, RUN_RULES, type Rules, reportRule } from '../core/options';
import type { Description } from '../data/describe/description';
import type { Data } from '../data/load';
import { chooseExecutor } from '../executors/choose';
import type { DescribeOptions } from '../executors/executor';
import { PROBLEM_RULES } from '../model/problem/options';
import { presentDescription } from '../report/present';
import { checkReport } from './destinations';

const { target, task, ignore, read, features } = PROBLEM_RULES;
const DESCRIBE_RULES: Rules<DescribeOptions> = {
  target,
  task,
  ignore,
  read,
  columns: features,
  executor: executorRule,
  report: reportRule,
  ...RUN_RULES,
};

/**
 * Each column's type, missing values, spread and commonest values; with a target, the class
 * balance.
 * @example
 * console.log((await describe('customers.csv')).columns[1].missing);
 * // → 165
 */
export async function describe(data: Data, options: DescribeOptions = {}): Promise<Description> {
  checkOptions(options, DESCRIBE_RULES);
  const { target, columns, report } = options;
  await checkReport(data, options);

  const wanted = columns && target !== undefined ? [...columns, target] : columns;
  const description = await (await chooseExecutor(options)).describe(data, {
    ...options,
    columns: wanted,
  });

  if (report !== undefined) {
    const { reportDescription } = await import('./report/content.js');
    await reportDescription(report, data, options, description);
  }
  return presentDescription(description);
}
