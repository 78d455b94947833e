import { METRICS, type MetricName, type StandardMetric } from '../metrics/catalog';
import { type Metric, merit } from '../metrics/metric';

const SQUARED: MetricName[] = ['r2', 'mse', 'pearson', 'poissonDeviance'];

/** How far a score is from a perfect one, on a scale where twice as much is twice as wrong. */
function errorOf(metric: Metric, score: number): number {
  const error = Math.max(0, metric.best === 'highest' ? 1 - score : Math.abs(score));
  return SQUARED.includes(metric.name) ? Math.sqrt(error) : error;
}

/**
 * One score's error as a multiple of another's, after `floor` is added to both. Where no perfect
 * score is known, their relative difference stands in for the log of that ratio.
 */
export function errorRatio(metric: Metric, score: number, other: number, floor = 0): number {
  if (metric.isBounded) return (errorOf(metric, score) + floor) / (errorOf(metric, other) + floor);
  const size = (Math.abs(score) + Math.abs(other)) / 2 + Number.MIN_VALUE;
  return Math.exp((merit(metric, other) - merit(metric, score)) / size);
}

const SIGNED: MetricName[] = ['r2', 'pearson', 'mcc'];

/** A score, moved by a difference that was measured on a sample, but not out of the metric's range. */
export function shifted(metric: StandardMetric, score: number, difference: number): number {
  const least = SIGNED.includes(metric) ? -Infinity : 0;
  const most = METRICS[metric].higherIsBetter ? 1 : Infinity;
  return Math.min(most, Math.max(least, score + difference));
}
