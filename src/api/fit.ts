import { throwNamingTransfer } from '../core/errors';
import { checkedLater, checkOptions, invalidOption, type Rules } from '../core/options';
import type { Data } from '../data/load';
import { fitCandidate } from '../model/fit';
import { PROBLEM_RULES, type ProblemOptions } from '../model/problem/options';
import { labelRows, loadColumns, poseProblem } from '../model/problem/problem';
import { expandSpecs, impliedTask } from '../model/specs/candidates';
import type { ModelSpec } from '../model/specs/specs';
import { FittedModel, type Model } from './model';

export interface FitOptions extends ProblemOptions {
  model: ModelSpec;
}

const FIT_RULES: Rules<FitOptions> = { ...PROBLEM_RULES, model: checkedLater };

/**
 * Fits one model on all of the rows.
 * @example
 * const line = await fit('sales.csv', { target: 'units', model: 'linear' });
 * console.log(Number(line.coefficients?.price).toFixed(3));
 * // → -8.752
 */
export function fit(
  data: Data,
  options: FitOptions & { task: 'regression' },
): Promise<Model<number>>;
export function fit(data: Data, options: FitOptions): Promise<Model>;
export async function fit(data: Data, options: FitOptions): Promise<Model> {
  checkOptions(options, FIT_RULES, ['target', 'model']);
  const candidates = expandSpecs([options.model]);
  if (candidates.length > 1) {
    throw invalidOption(
      `\`fit\` takes one model, found a grid of ${candidates.length}. Use \`compare\` to choose among them.`,
    );
  }
  const implied = impliedTask(candidates);
  try {
    const frame = await loadColumns(data, options, [], implied);
    const problem = await poseProblem(await labelRows(frame, options, implied), options);
    return new FittedModel(await fitCandidate(problem, candidates[0], options));
  } catch (error) {
    return throwNamingTransfer(error);
  }
}
