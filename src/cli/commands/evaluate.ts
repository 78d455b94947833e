import { evaluate } from '../../api/evaluate';
import { checkOptions, invalidOption } from '../../core/options';
import { rankingMetric } from '../../metrics/ranking';
import {
  EVALUATE_RULES,
  type EvaluateOptions,
  evaluateFrame,
} from '../../model/evaluation/evaluate';
import {
  IMPORTANCE_RULES,
  type ImportanceOptions,
  importanceOfFrame,
} from '../../model/evaluation/importance';
import { loadLabelled } from '../../model/evaluation/truth';
import { importanceText } from '../../report/evaluation';
import { presentEvaluation } from '../../report/present';
import { type Command, numberFlag } from '../command';
import {
  JSON_FLAG,
  READ_FLAGS,
  SEARCH_FLAGS,
  SPARK_FLAGS,
  THREADS_FLAG,
  THRESHOLD_FLAG,
} from '../flags';
import { openModel } from '../open-model';
import { printResult, printWarnings } from '../output';

export const evaluateCommand: Command = {
  summary: 'Score a saved model on a labelled table.',
  operands: ['MODEL', 'FILE'],
  flags: {
    weight: SEARCH_FLAGS.weight,
    bootstrap: numberFlag('N', 'Resamples for the intervals; 0 for none (1000)'),
    group: { value: 'COLUMN', help: 'Resample whole groups for the intervals' },
    time: { value: 'COLUMN', help: 'Resample blocks of time for the intervals' },
    importance: { help: 'Add what the score loses when each feature is shuffled' },
    metric: { value: 'NAME', help: 'With --importance, the score to watch (auc, or r2)' },
    repeats: numberFlag('N', 'With --importance, shuffles of each feature (5)'),
    'max-rows': numberFlag('N', 'With --importance, sample this many rows (all)'),
    seed: numberFlag('N', 'Seeds the resamples and the shuffles (0)'),
    threshold: THRESHOLD_FLAG,
    threads: THREADS_FLAG,
    json: JSON_FLAG,
    ...READ_FLAGS,
    ...SPARK_FLAGS,
  },
  examples: [
    'foldrace evaluate bank.foldrace labelled.csv',
    'foldrace evaluate bank.foldrace labelled.csv --importance --json',
  ],
  async run([model, file], { json, importance, threshold, ...given }, signal) {
    const options: EvaluateOptions & ImportanceOptions = { ...given, signal };
    checkOptions(options, { ...EVALUATE_RULES, ...IMPORTANCE_RULES });
    if (!importance && (options.metric ?? options.repeats ?? options.maxRows) !== undefined) {
      throw invalidOption('--metric, --repeats and --max-rows need --importance.');
    }
    if (importance && options.executor)
      throw invalidOption('--importance needs the rows in one process. Leave out --spark.');
    const predictor = await openModel(model, threshold);
    if (!importance) {
      const evaluation = await evaluate(predictor, file, options);
      printWarnings(evaluation.warnings);
      return printResult(evaluation, json);
    }
    const metric = rankingMetric(options.metric, predictor.schema.task);
    const frame = await loadLabelled(predictor, file, options);
    const evaluation = presentEvaluation(await evaluateFrame(predictor, frame, options));
    printWarnings(evaluation.warnings);
    // Its warnings are among the evaluation's.
    const ranked = await importanceOfFrame(predictor, frame, { ...options, onWarning() {} });
    printResult(
      json
        ? { ...evaluation, importance: ranked }
        : `${evaluation}\n\n${importanceText(ranked, metric)}`,
      json,
    );
  },
};
