import type { MetricName } from './catalog';
import { type MetricOptions, type Numbers, readNumbers, readWeights, requireEach } from './inputs';
import { scoreValues } from './native';

export type RegressionMetric = (
  actual: Numbers,
  predicted: Numbers,
  options?: MetricOptions,
) => number;

function regressionMetric(metric: MetricName): RegressionMetric {
  return (actual, predicted, options = {}) => {
    const target = readNumbers(actual, 'actual');
    requireEach('a finite number', target, 'actual');
    const weights = readWeights(options, target.length, ['weights']);
    const predictions = readNumbers(predicted, 'predicted', target.length);
    return scoreValues({ classes: 0, positive: 0, target, weights }, predictions, metric);
  };
}

/**
 * The share of the variance explained; NaN where `actual` is constant.
 * @example
 * console.log(r2([1, 2, 3], [1, 2, 4]));
 * // → 0.5
 */
export const r2 = regressionMetric('r2');
/**
 * The mean squared error.
 * @example
 * console.log(mse([1, 2, 3], [1, 2, 4]));
 * // → 0.3333333333333333
 */
export const mse = regressionMetric('mse');
/**
 * The root of the mean squared error.
 * @example
 * console.log(rmse([1, 2, 3], [1, 2, 4]));
 * // → 0.5773502691896257
 */
export const rmse = regressionMetric('rmse');
/**
 * The mean absolute error.
 * @example
 * console.log(mae([1, 2, 3], [1, 2, 4]));
 * // → 0.3333333333333333
 */
export const mae = regressionMetric('mae');
/**
 * Pearson's correlation; NaN where either side is constant.
 * @example
 * console.log(pearson([1, 2, 3], [1, 2, 4]));
 * // → 0.9819805060619655
 */
export const pearson = regressionMetric('pearson');
