import { type ExecutorOptions, executorRule } from '../core/executor-options';
import {
  aboveZero,
  checkedLater,
  columnName,
  filePath,
  flag,
  oneOf,
  type ReportOptions,
  type Rules,
  reportRule,
  wholeNumber,
} from '../core/options';
import type { MetricName } from '../metrics/catalog';
import { METRIC_RULE, type MetricSpec } from '../metrics/choice';
import { PROBLEM_RULES, type ProblemOptions } from '../model/problem/options';
import { MAX_CANDIDATES, type Params } from '../model/specs/candidates';
import { EFFORTS, type Effort } from '../model/specs/effort';
import type { ModelGrid, ModelName } from '../model/specs/specs';
import type { SplitSpec } from '../splits/spec';

export interface Leader {
  model: ModelName;
  params: Params;
  metric: MetricName;
  score: number;
}

export interface Progress {
  /** Fits finished, and fits in all: one for each candidate on each split. */
  done: number;
  total: number;
  /** Since the search began. */
  seconds: number;
  /** The best so far, by its mean over the splits that it has finished. */
  leader?: Leader;
  /** The same for each kind of model, from the top. */
  leaders?: Leader[];
}

export interface CompareOptions extends ProblemOptions, ExecutorOptions, ReportOptions {
  /** An array in place of a setting's value is a grid. By default, a set that suits the table. */
  models?: readonly ModelGrid[];
  /** Which candidates run where `models` is absent: `quick` in `compare`, `good` in `train`. */
  effort?: Effort;
  /** Whether to add a weighted average of the candidates. By default, at an effort of `good` or `best`. */
  ensemble?: boolean;
  /** The longest that `predictRow` may take. `train` measures it on this machine, and `compare` goes by an estimate. */
  maxRowMicroseconds?: number;
  /** By default five shuffled folds, stratified in classification. From 100,000 training rows, a default `train` uses one split. */
  splits?: SplitSpec;
  /** Keep rows with the same features on one side of every split. By default, where rows repeat far more than chance would make them and `splits` is not named. */
  keepCopiesTogether?: boolean;
  /** Keep the few targets that lie far beyond all others. By default `train` leaves them out, and so does `compare` where no `models` are named. */
  keepOutliers?: boolean;
  /** What ranks the candidates (`auc`, or `r2`). A built-in metric's name, such an object as `{ name: 'pinball', quantile: 0.9 }`, or your own `CustomMetric`. */
  metric?: MetricSpec;
  /** Keep each candidate's out-of-fold predictions. */
  predictions?: boolean;
  /** Work on the rows of each value of this column apart. */
  by?: string;
  /** `one-se` selects the simplest candidate within one standard error of the best. By default the best, or an ensemble that is about as good. */
  select?: 'best' | 'one-se';
  /** How many times each spec with a range is drawn from (20). */
  trials?: number;
  /** Drop clear losers after a few splits. */
  race?: boolean;
  /** Seconds for the whole call. The search stops in time for the final fit and the report, and keeps what has finished. At the effort `best` it is 600 by default. */
  timeLimit?: number;
  /** A file that logs finished fits. The same search resumes from it. */
  checkpoint?: string;
  /** Called as fits finish. */
  onProgress?: (progress: Progress) => void;
}

export const COMPARE_RULES: Rules<CompareOptions> = {
  ...PROBLEM_RULES,
  models: ['a list of one or more models', (value) => Array.isArray(value) && value.length > 0],
  effort: oneOf([...EFFORTS]),
  ensemble: flag,
  maxRowMicroseconds: aboveZero,
  splits: checkedLater,
  keepCopiesTogether: flag,
  keepOutliers: flag,
  metric: METRIC_RULE,
  predictions: flag,
  by: columnName,
  select: oneOf(['best', 'one-se']),
  trials: wholeNumber(1, MAX_CANDIDATES),
  race: flag,
  timeLimit: ['a number of seconds above 0', (value) => typeof value === 'number' && value > 0],
  checkpoint: filePath,
  executor: executorRule,
  report: reportRule,
  onProgress: ['a function', (value) => typeof value === 'function'],
};

export function usesPortfolio({ models, effort = 'quick' }: CompareOptions): boolean {
  return !models && effort !== 'quick';
}
