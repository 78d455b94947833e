import type { Warning } from '../core/errors';
import type { Label } from '../data/labels';
import type { Task } from '../data/task';
import type { MetricName } from '../metrics/catalog';
import type { ColumnTreatment } from '../model/problem/treatments';
import type { Params } from '../model/specs/candidates';
import type { LeftOut } from '../model/specs/default-set';
import type { ModelName } from '../model/specs/specs';
import type { ResolvedSplitSpec } from '../splits/spec';

export interface Summary {
  /** Over the folds where the score is defined; NaN where there are none. */
  mean: number;
  /** Their standard deviation, with n as the divisor, as scikit-learn reports it. */
  std: number;
  /** How many folds those are. */
  count: number;
  /** A score for each split: NaN where it is undefined, or was not run. */
  folds: number[];
}

/** Test rows, split after split. A row that is tested twice appears twice. */
export interface OutOfFold {
  rows: Uint32Array;
  splits: Uint32Array;
  /** Row-major: a probability for each class, or one value a row. */
  values: Float64Array;
}

export interface Result {
  model: ModelName;
  params: Params;
  /** Of a distilled model: the one that it learns from. */
  teacher?: { model: ModelName; params: Params };
  /** `ok`; `failed`, with the cause in `error`; `dropped` by a race; or `timed-out`. */
  status: 'ok' | 'failed' | 'dropped' | 'timed-out';
  error?: string;
  /** Summed over the splits. Work that candidates share is divided evenly between them. */
  seconds: number;
  /** Those of the comparison's task. */
  metrics: Record<MetricName, Summary>;
  /** Of the corrected paired test against the leader. Only for finished results after the first. */
  pValue?: number;
  /** Whether this result is close to the leader, and the folds cannot tell them apart at the 5% level. */
  tied?: boolean;
  /** Estimates of the time to predict one row, and of the saved model's size. Only at an `effort` of `good` or `best`, or with `maxRowMicroseconds`. */
  rowMicroseconds?: number;
  bytes?: number;
  /** `{ rows, splits, values }`: the test rows of each split in turn, with row-major probabilities or values. */
  predictions?: OutOfFold;
}

export interface ComparisonData {
  task: Task;
  target: string;
  /** Sorted; null in regression. */
  classes: Label[] | null;
  /** Null unless there are two classes. */
  positive: Label | null;
  metric: MetricName;
  /** The rows that have a target. */
  rows: number;
  features: string[];
  /** How a model fitted on all of these rows treats each column. */
  treatments: ColumnTreatment[];
  splits: ResolvedSplitSpec;
  /** Where copies of a row were kept on one side of every split: how many rows repeat an earlier one. */
  copiedRows?: number;
  seed: number;
  /** The time that the search took. */
  seconds: number;
  warnings: Warning[];
  /** The models that the default set did not run. */
  leftOut: LeftOut[];
  /** The place in `results` of the one that `select` takes. */
  selected: number;
  /** Why, where it is not the first: as a close `ensemble`, by `one-se`, for its `later-splits`, as a `simpler` model that no other beats steadily over time, for the `finished-splits` of a search that was stopped, as the best with `time` left for its final fit, or as the best within the `limits` of size and speed. */
  selectedBy?:
    | 'ensemble'
    | 'one-se'
    | 'later-splits'
    | 'simpler'
    | 'finished-splits'
    | 'time'
    | 'limits';
  /** Best first. */
  results: Result[];
}
