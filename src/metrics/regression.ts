import { checkOptions } from '../core/options';
import { METRICS, type StandardMetric } from './catalog';
import { type MetricOptions, type Numbers, readNumbers, readWeights, requireEach } from './inputs';
import { scoreValues } from './native';
import { DEFAULTS, type OnRequestMetric, QUANTILE, scoreErrors } from './on-request';

export type RegressionMetric = (
  actual: Numbers,
  predicted: Numbers,
  options?: MetricOptions,
) => number;

function readPair(actual: Numbers, predicted: Numbers, options: MetricOptions, known: string[]) {
  const target = readNumbers(actual, 'actual');
  requireEach('a finite number', target, 'actual');
  const weights = readWeights(options, target.length, known);
  const predictions = readNumbers(predicted, 'predicted', target.length);
  return [{ classes: 0, positive: 0, target, weights }, predictions] as const;
}

function regressionMetric(metric: StandardMetric | OnRequestMetric): RegressionMetric {
  return (actual, predicted, options = {}) => {
    const pair = readPair(actual, predicted, options, ['weights']);
    return metric in METRICS ? scoreValues(...pair, metric) : scoreErrors(...pair, metric, 0);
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
 * console.log(mse([1, 2, 3], [1, 2, 4]).toFixed(3));
 * // → 0.333
 */
export const mse = regressionMetric('mse');
/**
 * The root of the mean squared error.
 * @example
 * console.log(rmse([1, 2, 3], [1, 2, 4]).toFixed(3));
 * // → 0.577
 */
export const rmse = regressionMetric('rmse');
/**
 * The mean absolute error.
 * @example
 * console.log(mae([1, 2, 3], [1, 2, 4]).toFixed(3));
 * // → 0.333
 */
export const mae = regressionMetric('mae');
/**
 * Pearson's correlation; NaN where either side is constant.
 * @example
 * console.log(pearson([1, 2, 3], [1, 2, 4]).toFixed(3));
 * // → 0.982
 */
export const pearson = regressionMetric('pearson');
/**
 * The mean of the prediction less the truth. Above 0, the predictions are too high.
 * @example
 * console.log(meanError([1, 2, 4], [1, 2, 5]).toFixed(3));
 * // → 0.333
 */
export const meanError = regressionMetric('meanError');
/**
 * The mean absolute error as a share of each true value; NaN where one is 0.
 * @example
 * console.log(mape([1, 2, 4], [1, 2, 5]).toFixed(3));
 * // → 0.083
 */
export const mape = regressionMetric('mape');
/**
 * The mean absolute error as a share of the mean size of truth and prediction, from 0 to 2.
 * @example
 * console.log(smape([1, 2, 4], [1, 2, 5]).toFixed(3));
 * // → 0.074
 */
export const smape = regressionMetric('smape');
/**
 * The total absolute error as a share of the total size of the true values.
 * @example
 * console.log(wape([1, 2, 4], [1, 2, 5]).toFixed(3));
 * // → 0.143
 */
export const wape = regressionMetric('wape');
/**
 * The root mean squared error of log(1 + value).
 * @example
 * console.log(rmsle([1, 2, 4], [1, 2, 5]).toFixed(3));
 * // → 0.105
 */
export const rmsle = regressionMetric('rmsle');
/**
 * The mean Poisson deviance, for counts.
 * @example
 * console.log(poissonDeviance([1, 2, 4], [1, 2, 5]).toFixed(3));
 * // → 0.072
 */
export const poissonDeviance = regressionMetric('poissonDeviance');
/**
 * The mean loss of predictions of a `quantile` (0.5). At 0.9, one unit too low costs 0.9, and one too high 0.1.
 * @example
 * console.log(pinball([1, 2, 4], [1, 2, 5], { quantile: 0.9 }).toFixed(3));
 * // → 0.033
 */
export function pinball(
  actual: Numbers,
  predicted: Numbers,
  options: MetricOptions & { quantile?: number } = {},
): number {
  const pair = readPair(actual, predicted, options, ['weights', 'quantile']);
  const { quantile = DEFAULTS.quantile } = options;
  checkOptions({ quantile }, { quantile: QUANTILE });
  return scoreErrors(...pair, 'pinball', quantile);
}
