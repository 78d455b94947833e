// The quick set: each learner once, with its defaults.
import type { Warning } from '../../core/errors';
import type { LearnerDeclaration } from '../../core/native/engine';
import { counted } from '../../core/text/show';
import type { Candidate } from './candidates';
import { allLearners, findLearner } from './catalog';
import { expandFamily, type FamilySpec } from './families';
import type { Estimator } from './footprint';
import type { ModelName } from './specs';

export interface LeftOut {
  model: ModelName;
  reason: string;
}

export interface CandidateSet {
  candidates: Candidate[];
  leftOut: LeftOut[];
  warnings: Warning[];
  /** Where each wave of candidates ends; the first has the simple models. Under a time limit, one wave is finished before the next. */
  waves?: number[];
}

export function isTooLarge(
  { byDefault }: LearnerDeclaration,
  rows: number,
  columns: number,
): boolean {
  const { mostRows, mostColumns, mostPairwiseWork } = byDefault;
  return rows > mostRows || columns > mostColumns || rows ** 2 * columns > mostPairwiseWork;
}

/** A model that `isKept` may be given to others, so it must hold no training row. */
export function defaultSet(
  { problem: { schema, data }, size: { columns } }: Estimator,
  isKept: boolean,
  forMetric: FamilySpec[],
): CandidateSet {
  const tooSlow = `slow on ${counted(data.rows, 'row')} of ${counted(columns, 'encoded column')}`;
  const able = allLearners()
    .filter((learner) => learner[schema.task] && learner.byDefault.inQuickSet)
    .map(({ name }) => name as ModelName);
  const isPrivate = (model: ModelName): boolean => isKept && findLearner(model).holdsRows;
  const slow = able.filter(
    (model) => !isPrivate(model) && isTooLarge(findLearner(model), data.rows, columns),
  );
  const reasonFor = (model: ModelName): string | undefined =>
    isPrivate(model)
      ? 'its file would give away training rows; name it to run it'
      : slow.includes(model)
        ? tooSlow
        : findLearner(model).byDefault.never;
  const message = `Left out ${slow.join(', ')}: ${tooSlow}. Name a model to run it all the same.`;
  const models = able.filter((model) => !reasonFor(model));
  // It suits the same tables as those that hold rows, so it runs where one of them would have.
  if (able.some((model) => isPrivate(model) && !isTooLarge(findLearner(model), data.rows, columns)))
    models.push('rbf-network');
  return {
    candidates: [
      ...models.map((model) => ({ model, params: {} })),
      ...forMetric.flatMap((spec) => expandFamily(spec, schema.task, 0)),
    ],
    leftOut: able.filter(reasonFor).map((model) => ({ model, reason: reasonFor(model) as string })),
    warnings: slow.length > 0 ? [{ code: 'MODELS_LEFT_OUT', message }] : [],
  };
}
