import { evaluate } from '../../api/evaluate';
import { checkOptions, invalidOption } from '../../core/options';
import { mapInOrder } from '../../core/turns';
import { chooseMetric } from '../../metrics/choice';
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
import type { Predictor } from '../../model/predictor';
import { atThreshold } from '../../model/with-threshold';
import { importanceText } from '../../report/evaluation';
import { withText } from '../../report/readable';
import { type Command, numberFlag } from '../command';
import {
  JSON_FLAG,
  READ_FLAGS,
  SEARCH_FLAGS,
  SPARK_FLAGS,
  TARGET_FLAG,
  THREADS_FLAG,
  THRESHOLD_FLAG,
} from '../flags';
import { openTargets } from '../open-model';
import { printByTarget, printWarnings } from '../output';

/** Reads the file once for both, since it may be a pipe. */
async function withImportance(
  model: Predictor,
  file: string,
  all: EvaluateOptions & ImportanceOptions,
) {
  const { repeats: _, maxRows: __, ...options } = all;
  const { name } = chooseMetric(options.metric, model.schema);
  const frame = await loadLabelled(model, file, options);
  const evaluation = await evaluate(model, file, options, (own) =>
    evaluateFrame(own, frame, options),
  );
  // Its warnings are among the evaluation's.
  const importance = await importanceOfFrame(atThreshold(model, options.threshold), frame, {
    ...all,
    onWarning() {},
  });
  return withText(
    { ...evaluation, importance },
    () => `${evaluation}\n\n${importanceText(importance, name)}`,
  );
}

export const evaluateCommand: Command = {
  summary: 'Test a saved model on rows whose answers are known.',
  operands: ['MODEL', 'FILE'],
  flags: {
    weight: SEARCH_FLAGS.weight,
    bootstrap: numberFlag('N', 'Resamples for the intervals; 0 for none (1000)'),
    group: { value: 'COLUMN', help: 'Resample whole groups for the intervals' },
    time: { value: 'COLUMN', help: 'Resample blocks of time for the intervals' },
    importance: { help: 'Add what the score loses when each feature is shuffled' },
    metric: {
      ...SEARCH_FLAGS.metric,
      help: 'A further metric to report, and the one that --importance watches',
    },
    by: { value: 'COLUMN', help: 'Also score the rows of each value apart' },
    report: SEARCH_FLAGS.report,
    target: TARGET_FLAG,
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
  async run([model, file], { json, importance, target, ...given }, signal) {
    const all: EvaluateOptions & ImportanceOptions = { ...given, signal };
    checkOptions(all, { ...EVALUATE_RULES, ...IMPORTANCE_RULES });
    const { repeats, maxRows, ...options } = all;
    if (!importance && (repeats ?? maxRows) !== undefined)
      throw invalidOption('--repeats and --max-rows need --importance.');
    if (importance && options.executor)
      throw invalidOption('--importance needs the rows in one process. Leave out --spark.');
    const predictors = await openTargets(model, { ...given, target });
    const results = await mapInOrder(predictors, async (predictor) => {
      const result = await (importance
        ? withImportance(predictor, file, all)
        : evaluate(predictor, file, options));
      printWarnings(result.warnings);
      return result;
    });
    printByTarget(results, json);
  },
};
