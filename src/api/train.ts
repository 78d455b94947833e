import { checkOptions } from '../core/options';
import type { Data } from '../data/load';
import { planHoldout } from '../search/holdout';
import { planTraining } from '../search/plan';
import { checkThreshold, TRAIN_RULES, type TrainOptions } from '../search/train-options';
import { reportIfAsked, search } from './search';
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
  checkOptions(options, TRAIN_RULES, ['target']);
  checkThreshold(options.threshold);
  const trained = await search(data, options, planTraining, planHoldout(options, options.splits));
  const { by } = trained.predictor;
  const training = by ? toGroupedTraining(trained, by.name) : toTraining(trained);
  if (options.out !== undefined) await training.model.save(options.out);
  await reportIfAsked(data, options, trained);
  return training;
}
