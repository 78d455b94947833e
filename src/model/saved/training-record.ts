// The fields of a header that only `train` writes: scores, calibration, summaries and the recipe.
import { FoldraceError } from '../../core/errors';
import {
  aboveZero,
  checkedLater,
  checkOptions,
  columnName,
  flag,
  type Rules,
} from '../../core/options';
import { type BuiltInMetric, isCustom, taskOfMetric } from '../../metrics/choice';
import { checkThresholdSpec } from '../../metrics/threshold';
import type { Calibration, ModelScores } from '../predictor';
import type { ColumnSummary } from '../problem/features';
import { PROBLEM_RULES } from '../problem/options';
import type { Schema } from '../problem/problem';
import type { Recipe } from '../recipe';
import { BadField, expect, finite, list, optional, record } from './fields';

export function readScores(value: unknown): ModelScores {
  const { metric, crossValidated, holdout } = record(value, 'scores');
  const byMetric = (scores: unknown): ModelScores['holdout'] => {
    const all = record(scores, 'scores');
    expect(Object.values(all).every(Number.isFinite), 'scores');
    return all as ModelScores['holdout'];
  };
  expect(typeof metric === 'string', 'scores');
  return { metric, crossValidated: byMetric(crossValidated), holdout: byMetric(holdout) };
}

/** The spread's own bytes follow those of its model. */
export type SavedCalibration = Omit<Calibration, 'spread'> & { hasSpread?: boolean };

const ascends = (values: number[]): boolean =>
  values.every((value, at) => at === 0 || value >= values[at - 1]);

export function readCalibration(value: unknown, { task }: Schema): SavedCalibration {
  const { hasSpread, isNonNegative, ...rest } = record(value, 'calibration');
  const scores = list(rest.scores, 'calibration', finite);
  expect(ascends(scores) && (task === 'regression' || !hasSpread), 'calibration');
  return {
    scores,
    hasSpread: hasSpread === true,
    isNonNegative: isNonNegative === true || undefined,
  };
}

export function readNaive(value: unknown, { classes }: Schema): number[] {
  const naive = list(value, 'naive', finite);
  expect(naive.length === Math.max(classes.length, 1), 'naive');
  return naive;
}

export function readSummary(value: unknown, levels?: string[]): ColumnSummary {
  const fields = record(value, 'summary');
  const numbers = (each: unknown): number[] => list(each, 'summary', finite);
  const [rows, missing] = numbers([fields.rows, fields.missing]);
  const counts = numbers(fields.counts);
  const [edges, range, codes] = [fields.edges, fields.range, fields.codes].map((each) =>
    optional(each, numbers),
  );
  expect(counts.length === (edges ? edges.length + 1 : (codes?.length ?? 0)), 'summary');
  expect(ascends(edges ?? []) && (range?.length ?? 2) === 2, 'summary');
  expect(codes?.every((code) => levels?.[code] !== undefined) ?? !levels, 'summary');
  const unseen = optional(fields.unseen, (each) => finite(each, 'summary'));
  return { rows, missing, edges, codes, counts, range, unseen };
}

const { derive, treat, exportable, weight, seed } = PROBLEM_RULES;
/** These become options of `refit`, so a file may name no others. */
const RECIPE_RULES: Rules<Recipe> = {
  derive,
  treat,
  exportable,
  weight,
  seed,
  hasNamedFeatures: flag,
  splits: checkedLater,
  group: columnName,
  time: columnName,
  keepOutliers: flag,
  keepCopiesTogether: flag,
  threshold: checkedLater,
  metric: ['', (value) => value !== null],
  costs: checkedLater,
  maxModelBytes: aboveZero,
  maxRowMicroseconds: aboveZero,
};

export function readRecipe(value: unknown, { task }: Schema): Recipe {
  const recipe = record(value, 'recipe') as Recipe;
  const { threshold, metric, costs } = recipe;
  try {
    checkOptions(recipe, RECIPE_RULES);
    if (threshold !== undefined) checkThresholdSpec(threshold);
    if (costs !== undefined) taskOfMetric({ ...costs, name: 'cost' } as BuiltInMetric);
    expect(metric === undefined || (!isCustom(metric) && taskOfMetric(metric) === task), 'recipe');
  } catch (error) {
    throw error instanceof FoldraceError ? new BadField('recipe') : error;
  }
  return recipe;
}
