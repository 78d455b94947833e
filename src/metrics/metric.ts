// The metric that a call goes by, whether it is a standard one, one on request or the caller's own.
import type { MetricName } from './catalog';
import type { Truth } from './score';

export interface Scored extends Truth {
  /** Row-major: a probability for each class, or one value a row. */
  values: Float64Array;
  /** Row-major, of the classes that the model predicts. */
  confusion(): Float64Array;
}

export interface Metric {
  name: MetricName;
  best: 'highest' | 'lowest' | 'nearest zero';
  /** Whether a perfect model is known to score 1 where higher is better, or else 0. */
  isBounded: boolean;
  /** Whether it judges the predicted classes, and so depends on the threshold. */
  judgesLabels: boolean;
  /** Absent from the standard metrics, which the engine computes together. */
  compute?(scored: Scored): number;
}

/** A score as a gain: higher is better, and an undefined one is worst. */
export function merit({ best }: Metric, score: number): number {
  if (Number.isNaN(score)) return -Infinity;
  return best === 'highest' ? score : best === 'lowest' ? -score : -Math.abs(score);
}
