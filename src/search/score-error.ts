import { METRICS, type MetricName } from '../metrics/catalog';

const SQUARED: MetricName[] = ['r2', 'mse', 'pearson'];

/** How far a score is from a perfect one, on a scale where twice as much is twice as wrong. */
export function errorOf(metric: MetricName, score: number): number {
  const error = Math.max(0, METRICS[metric].higherIsBetter ? 1 - score : score);
  return SQUARED.includes(metric) ? Math.sqrt(error) : error;
}
