import { resolve } from 'node:path';
import { throwNamingTransfer } from '../core/errors';
import { checkDestination } from '../core/files/destination';
import { checkOptions, invalidOption } from '../core/options';
import type { Data } from '../data/load';
import { chooseExecutor } from '../executors/choose';
import { planParts } from '../search/parts';
import { checkThreshold, TRAIN_RULES, type TrainOptions } from '../search/train-options';
import { throwWithPartialResults } from './partial-results';
import { checkReportPath, reportIfAsked } from './report/option';
import { type GroupedTraining, type Training, toGroupedTraining, toTraining } from './training';

/**
 * Sets rows aside, searches by cross-validation on the rest, fits the chosen candidate on them,
 * chooses its threshold, and scores it once on the rows set aside. With `by`, in each group.
 * @example
 * const { holdout } = await train('customers.csv', { target: 'churned', effort: 'quick' });
 * console.log(holdout?.metrics.auc.toFixed(3));
 * // → 0.878
 */
export function train(data: Data, options: TrainOptions & { by: string }): Promise<GroupedTraining>;
export function train(data: Data, options: TrainOptions & { by?: undefined }): Promise<Training>;
export function train(data: Data, options: TrainOptions): Promise<Training | GroupedTraining>;
export async function train(
  data: Data,
  options: TrainOptions,
): Promise<Training | GroupedTraining> {
  const started = performance.now();
  checkOptions(options, TRAIN_RULES, ['target']);
  checkThreshold(options.threshold);
  const parts = planParts(options, options.splits);
  const { out, report } = options;
  if (out !== undefined) {
    await checkDestination('out', out, typeof data === 'string' ? { input: data } : {});
    if (report !== undefined && resolve(report) === resolve(out))
      throw invalidOption('`report` would overwrite the model at `out`. Choose another path.');
  }
  await checkReportPath(data, options);

  const plan = await chooseExecutor(options)
    .planTraining(data, options, parts)
    .catch(throwNamingTransfer);
  let training!: Training | GroupedTraining;
  await plan
    .run(started, async (trained) => {
      const { by } = trained.predictor;
      training = by ? toGroupedTraining(trained, by.name) : toTraining(trained);
      if (out !== undefined) await training.model.save(out);
      await reportIfAsked(data, options, trained, started);
    })
    .catch(throwNamingTransfer)
    .catch((error) => throwWithPartialResults(error, options));
  return training;
}
