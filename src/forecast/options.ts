import { type ExecutorOptions, executorRule } from '../core/executor-options';
import {
  AGGREGATES,
  type Aggregate,
  LOCAL_METHODS,
  type LocalMethod,
} from '../core/native/forecast';
import {
  checkedLater,
  columnName,
  filePath,
  isTextList,
  names,
  oneOf,
  type ReportOptions,
  RUN_RULES,
  type Rules,
  type RunOptions,
  reportRule,
  wholeNumber,
} from '../core/options';
import type { Data } from '../data/load';
import { LEVEL_RULE } from '../model/intervals';
import { type FormatOptions, PROBLEM_RULES } from '../model/problem/options';
import { COMPARE_RULES, type CompareOptions } from '../search/options';
import { FREQUENCIES, type Frequency } from './frequency';

/** These learn from all series at once. */
export const GLOBAL_MODELS = ['gradient-boosting', 'elastic-net', 'mlp'] as const;
export type ForecastModel = LocalMethod | (typeof GLOBAL_MODELS)[number];
const MODELS: readonly string[] = [...LOCAL_METHODS, ...GLOBAL_MODELS];

export interface ForecasterOptions extends RunOptions {
  /** What is known ahead, such as prices: the time, any of the series' columns, and the columns that it adds. The history must have those too. */
  future?: Data;
  /** The share of values that are to lie between `lower` and `upper` (0.9). A saved forecaster remembers it. */
  level?: number;
  /** Where to write the forecasts, as a table. */
  out?: string;
  /** How to read the data, in place of what is detected. */
  read?: FormatOptions;
}

export interface ForecastOptions
  extends ForecasterOptions,
    ExecutorOptions,
    ReportOptions,
    Pick<CompareOptions, 'onProgress'> {
  /** The column of numbers to forecast. */
  target: string;
  /** The column of dates, or of whole numbers that count periods. */
  time: string;
  /** The columns that tell one series from another. Without them, the table is one series. */
  series?: string | readonly string[];
  /** How many periods to forecast, after the end of each series. */
  horizon: number;
  /** How many periods a season has. By default it comes from the dates, or else from the values. */
  season?: number;
  /** Gathers the rows into periods of this length: `minute`, `hour`, `day`, `business-day`, `week`, `month`, `quarter` or `year`. By default the dates tell. */
  frequency?: Frequency;
  /** How rows of one series and period are combined: `sum`, `mean`, `min`, `max` or `last`. Without it they are an error. */
  aggregate?: Aggregate;
  /** What a period without a row means: `zero` where rows are summed, and otherwise `unknown`. */
  gaps?: 'zero' | 'unknown';
  /** The candidates to race. By default all that suit the table. */
  models?: readonly ForecastModel[];
  /** Columns not to learn from. */
  ignore?: readonly string[];
  /** Seeds the models (0). */
  seed?: number;
  /** Where to save the forecaster. */
  save?: string;
}

export const FORECASTER_RULES: Rules<ForecasterOptions> = {
  future: checkedLater,
  level: LEVEL_RULE,
  out: filePath,
  read: PROBLEM_RULES.read,
  ...RUN_RULES,
};

export const FORECAST_RULES: Rules<ForecastOptions> = {
  ...FORECASTER_RULES,
  target: columnName,
  time: columnName,
  series: ['a column name or a list of them', (value) => isTextList([value].flat())],
  horizon: wholeNumber(1, 10_000),
  season: wholeNumber(1, 100_000),
  frequency: oneOf(Object.keys(FREQUENCIES)),
  aggregate: oneOf(AGGREGATES),
  gaps: oneOf(['zero', 'unknown']),
  models: [
    `a list of some of ${MODELS.join(', ')}`,
    (value) =>
      isTextList(value) && value.length > 0 && value.every((name) => MODELS.includes(name)),
  ],
  ignore: names,
  seed: PROBLEM_RULES.seed,
  save: filePath,
  executor: executorRule,
  report: reportRule,
  onProgress: COMPARE_RULES.onProgress,
};
