import { checkOptions } from '../core/options';
import type { Data } from '../data/load';
import type { BuiltInMetric } from '../metrics/choice';
import { TRAIN_RULES, type TrainOptions } from '../search/train-options';
import { checkOutputs } from './destinations';
import { reportIfAsked, trainingCall } from './search';
import { type MultiTargetOptions, optionsByTarget, trainTargets } from './targets';
import {
  type GroupedTraining,
  type MultiTargetTraining,
  type Training,
  toMultiTargetTraining,
  toTraining,
} from './training';

export type AnyTraining =
  Training | GroupedTraining | MultiTargetTraining<Training | GroupedTraining>;

/**
 * Sets rows aside, searches by cross-validation on the rest, fits the chosen candidate on them,
 * chooses its threshold, and scores it once on the rows set aside. With `by`, in each group. With a list as `target`, for each of them.
 * @example
 * const { holdout } = await train('customers.csv', { target: 'churned', effort: 'quick' });
 * console.log(holdout?.metrics.auc.toFixed(3));
 * // → 0.878
 */
export function train(data: Data, options: TrainOptions & { by: string }): Promise<GroupedTraining>;
export function train(
  data: Data,
  options: TrainOptions & { by?: undefined; task: 'regression'; metric?: BuiltInMetric },
): Promise<Training<number>>;
export function train(data: Data, options: TrainOptions & { by?: undefined }): Promise<Training>;
export function train(data: Data, options: TrainOptions): Promise<Training | GroupedTraining>;
export function train(
  data: Data,
  options: MultiTargetOptions & { by?: undefined },
): Promise<MultiTargetTraining>;
export function train(
  data: Data,
  options: MultiTargetOptions & { by: string },
): Promise<MultiTargetTraining<GroupedTraining>>;
export function train(data: Data, options: TrainOptions | MultiTargetOptions): Promise<AnyTraining>;
export async function train(
  data: Data,
  options: TrainOptions | MultiTargetOptions,
): Promise<AnyTraining | Training<number>> {
  const hasList = Array.isArray(options?.target);
  if (!hasList) checkOptions(options as TrainOptions, TRAIN_RULES, ['target']);
  const calls = (
    hasList ? optionsByTarget(options as MultiTargetOptions) : [options as TrainOptions]
  ).map(trainingCall);
  await checkOutputs(data, options);
  const trained = await trainTargets(data, calls);
  const training = hasList ? toMultiTargetTraining(trained) : toTraining(trained[0]);
  if (options.out !== undefined) await training.model.save(options.out);
  await reportIfAsked(data, options, trained);
  return training;
}
