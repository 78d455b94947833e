export type { Label } from '../data/labels';
export type { MetricName } from './catalog';
export type { MetricSpec } from './choice';
export type { ClassScores } from './classes';
export type { CustomMetric, ScoredRows } from './custom';
export {
  accuracy,
  balancedAccuracy,
  type ConfusionMatrix,
  confusionMatrix,
  f1,
  mcc,
  precision,
  quadraticKappa,
  recall,
} from './from-labels';
export {
  averagePrecision,
  brier,
  logLoss,
  type PrecisionRecallCurve,
  prAuc,
  precisionRecallCurve,
  type RocCurve,
  rocAuc,
  rocCurve,
} from './from-scores';
export type { ClassMetricOptions, MetricOptions } from './inputs';
export type { CostComparison } from './on-request';
export {
  mae,
  mape,
  meanError,
  mse,
  pearson,
  pinball,
  poissonDeviance,
  r2,
  rmse,
  rmsle,
  smape,
  wape,
} from './regression';
export { type BestThreshold, bestThreshold, type ThresholdSpec } from './threshold';
