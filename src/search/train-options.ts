import {
  aboveZero,
  checkedLater,
  filePath,
  flag,
  invalidOption,
  type Rules,
} from '../core/options';
import { checkThresholdSpec, type ThresholdSpec } from '../metrics/threshold';
import { EVALUATE_RULES } from '../model/evaluation/evaluate';
import { HOLDOUT_RULES, type HoldoutOptions, type RefitOptions } from './holdout';
import { COMPARE_RULES, type CompareOptions } from './options';

export interface TrainOptions extends CompareOptions, HoldoutOptions, RefitOptions {
  /** With two classes: what the threshold should be best at, or the threshold itself (0.5). */
  threshold?: ThresholdSpec | number;
  /** Resamples for the holdout's intervals (1000); 0 for none. */
  bootstrap?: number;
  /** The most that the saved model may take. A larger one gives way to a smaller ensemble, or is distilled. */
  maxModelBytes?: number;
  /** Where to save the model. It is on disk before the report is made. */
  out?: string;
}

export const TRAIN_RULES: Rules<TrainOptions> = {
  ...COMPARE_RULES,
  ...HOLDOUT_RULES,
  refit: flag,
  maxModelBytes: aboveZero,
  out: filePath,
  threshold: checkedLater,
  bootstrap: EVALUATE_RULES.bootstrap,
};

export function checkThreshold(threshold: TrainOptions['threshold']): void {
  if (typeof threshold !== 'number') {
    if (threshold !== undefined) checkThresholdSpec(threshold);
  } else if (!(threshold >= 0 && threshold <= 1)) {
    throw invalidOption(
      `A fixed \`threshold\` must be a probability from 0 to 1, found ${threshold}.`,
    );
  }
}
