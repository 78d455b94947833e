import { checkOptions } from '../core/options';
import type { Data } from '../data/load';
import { chooseExecutor } from '../executors/choose';
import { chooseMetric } from '../metrics/choice';
import {
  EVALUATE_RULES,
  type Evaluated,
  type EvaluateOptions,
  type Evaluation,
} from '../model/evaluation/evaluate';
import type { Predictor } from '../model/predictor';
import { atThreshold } from '../model/with-threshold';
import { presentEvaluation } from '../report/present';
import { checkReport } from './destinations';

/** Scores a fitted model on rows that have the target. `score` does that where the rows are read already. */
export async function evaluate(
  model: Predictor,
  data: Data,
  options: EvaluateOptions = {},
  score?: (predictor: Predictor) => Promise<Evaluated>,
): Promise<Evaluation> {
  checkOptions(options, EVALUATE_RULES);
  const predictor = atThreshold(model, options.threshold);
  chooseMetric(options.metric, predictor.schema);
  await checkReport(data, options);
  const evaluated = await (score?.(predictor) ??
    (await chooseExecutor(options)).evaluate(predictor, data, options));
  for (const warning of evaluated.evaluation.warnings) options.onWarning?.(warning);
  if (options.report !== undefined) {
    const { reportEvaluation } = await import('./report/content.js');
    await reportEvaluation(options.report, data, options, predictor, evaluated);
  }
  return presentEvaluation(evaluated.evaluation);
}
