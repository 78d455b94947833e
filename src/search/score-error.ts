import { METRICS, type MetricName } from '../metrics/catalog';

const SQUARED: MetricName[] = ['r2', 'mse', 'pearson'];

/** How far a score is from a perfect one, on a scale where twice as much is twice as wrong. */
export function errorOf(metric: MetricName, score: number): number {
  const error = Math.max(0, METRICS[metric].higherIsBetter ? 1 - score : score);
  return SQUARED.includes(metric) ? Math.sqrt(error) : error;
}

const SIGNED: MetricName[] = ['r2', 'pearson', 'mcc'];

/** A score, moved by a difference that was measured on a sample, but not out of the metric's range. */
export function shifted(metric: MetricName, score: number, difference: number): number {
  const least = SIGNED.includes(metric) ? -Infinity : 0;
  const most = METRICS[metric].higherIsBetter ? 1 : Infinity;
  return Math.min(most, Math.max(least, score + difference));
}
