import { checkOptions } from '../core/options';
import type { Data } from '../data/load';
import { chooseExecutor } from '../executors/choose';
import {
  EVALUATE_RULES,
  type EvaluateOptions,
  type Evaluation,
} from '../model/evaluation/evaluate';
import type { Predictor } from '../model/predictor';
import { presentEvaluation } from '../report/present';

/** Scores a fitted model on rows that have the target. */
export async function evaluate(
  predictor: Predictor,
  data: Data,
  options: EvaluateOptions = {},
): Promise<Evaluation> {
  checkOptions(options, EVALUATE_RULES);
  const evaluation = await (await chooseExecutor(options)).evaluate(predictor, data, options);
  for (const warning of evaluation.warnings) options.onWarning?.(warning);
  return presentEvaluation(evaluation);
}
