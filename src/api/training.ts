// What `train` returns.

import type { Label } from '../data/labels';
import type { Evaluation, MetricFor } from '../model/evaluation/evaluate';
import { joinTargets } from '../model/predictor';
import { type ByGroup, byGroup } from '../report/by-group';
import { type Comparison, presentFindings } from '../report/present';
import { withText } from '../report/readable';
import { findingsText } from '../report/training';
import { mapGroups, valuesOf } from '../search/by-group';
import type { Trained } from '../search/plan';
import type { Findings } from '../search/training';
import { FittedModel, type Model } from './model';
import { FittedModels, type MultiTargetModel } from './multi-target-model';

export interface Training<Prediction extends Label = Label>
  extends Omit<Findings<Comparison>, 'holdout'> {
  model: Model<Prediction>;
  /** The chosen model's scores on the rows that were set aside. Null where `holdout` is 0. */
  holdout: Evaluation<MetricFor<Prediction>> | null;
  toString(): string;
}

export interface GroupedTraining extends ByGroup<Findings<Comparison>> {
  /** Routes each row to its group's model. */
  model: Model;
}

export interface MultiTargetTraining<Each = Training> {
  model: MultiTargetModel;
  /** By target: what a call for that target alone would return. */
  targets: Record<string, Each>;
  toString(): string;
}

export function toTraining({ groups, warnings, predictor }: Trained): Training | GroupedTraining {
  const model = new FittedModel(predictor);
  const presented = mapGroups(groups, ({ findings }) => presentFindings(findings));
  if (predictor.by)
    return Object.assign(byGroup(predictor.by.name, presented, warnings, findingsText), { model });
  const [findings] = valuesOf(presented);
  return withText({ model, ...findings }, () => findingsText(findings));
}

export function toMultiTargetTraining(
  all: Trained[],
): MultiTargetTraining<Training | GroupedTraining> {
  const model = new FittedModels(joinTargets(all.map(({ predictor }) => predictor)));
  const targets = Object.fromEntries(
    all.map((each) => [each.predictor.schema.target, toTraining(each)]),
  );
  return withText({ model, targets }, () => Object.values(targets).join('\n\n'));
}
