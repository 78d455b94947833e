export { compare } from './api/compare';
export { describe } from './api/describe';
export { type FitOptions, fit } from './api/fit';
export { type Forecast, forecast } from './api/forecast';
export {
  type Forecaster,
  type ForecastRow,
  type Forecasts,
  loadForecaster,
} from './api/forecaster';
export { loadModel } from './api/load-model';
export type { IntervalOptions, Model, Probabilities } from './api/model';
export type { MultiTargetModel } from './api/multi-target-model';
export { readTable } from './api/read-table';
export type { ModelRefitOptions } from './api/refit';
export {
  makeSplits,
  type Parts,
  type SplitOptions,
  type ThreeWayOptions,
  threeWaySplit,
} from './api/splits';
export type { MultiTargetOptions } from './api/targets';
export { train } from './api/train';
export type { GroupedTraining, MultiTargetTraining, Training } from './api/training';
export { type ErrorCode, FoldraceError, type Warning } from './core/errors';
export type { SparkExecutor } from './core/executor-options';
export type { ColumnDescription, Description } from './data/describe/description';
export type { Data } from './data/load';
export type { ReadOptions } from './data/options';
export type { Task } from './data/task';
export { type WriteOptions, writeTable } from './data/write/write-table';
export type { DescribeOptions } from './executors/executor';
export type { ForecasterOptions, ForecastOptions } from './forecast/options';
export * from './metrics';
export type { RowPrediction } from './model/conform';
export type { ColumnDrift, Drift, DriftOptions } from './model/drift/drift';
export type { EvaluateOptions, Evaluation } from './model/evaluation/evaluate';
export type { Importance, ImportanceOptions } from './model/evaluation/importance';
export type { ExplainOptions, Explanation } from './model/explain';
export type { PredictOptions } from './model/inputs';
export type { Coverage, Intervals } from './model/intervals';
export type { ExportOptions } from './model/onnx';
export type { ModelScores } from './model/predictor';
export type { ColumnTreatment, Treatment } from './model/problem/treatments';
export type { PredictFileOptions } from './model/scoring/score-file';
export type { TopOptions, TopRow } from './model/scoring/top-rows';
export type { Effort } from './model/specs/effort';
export type { ModelGrid, ModelName, ModelSpec } from './model/specs/specs';
export type { GroupedComparison } from './report/by-group';
export type { Comparison } from './report/present';
export type { Result, Summary } from './search/comparison';
export type { CompareOptions, Progress } from './search/options';
export type { TrainOptions } from './search/train-options';
export type { Split, SplitSpec } from './splits/spec';
