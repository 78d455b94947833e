// The options that made a model. They are saved with it, so that it can be fitted again on new rows.
import type { BuiltInMetric } from '../metrics/choice';
import type { Costs } from '../metrics/on-request';
import type { ThresholdSpec } from '../metrics/threshold';
import type { SplitIndices, SplitSpec } from '../splits/spec';
import type { ProblemOptions } from './problem/options';

export interface Recipe
  extends Pick<ProblemOptions, 'derive' | 'treat' | 'exportable' | 'weight' | 'seed'> {
  /** Whether the caller listed the features. */
  hasNamedFeatures?: boolean;
  splits?: Exclude<SplitSpec, readonly SplitIndices[]>;
  /** The column that the holdout kept to. */
  group?: string;
  time?: string;
  keepOutliers?: boolean;
  keepCopiesTogether?: boolean;
  /** Absent where the threshold was a number. */
  threshold?: ThresholdSpec;
  /** The caller's own metric cannot be saved. */
  metric?: BuiltInMetric;
  costs?: Costs;
  maxModelBytes?: number;
  maxRowMicroseconds?: number;
}
