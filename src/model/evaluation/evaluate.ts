// Scores a fitted model on labelled rows, with bootstrap intervals.

import type { Warning } from '../../core/errors';
import { type ExecutorOptions, executorRule } from '../../core/executor-options';
import { columnName, invalidOption, type Rules, wholeNumber } from '../../core/options';
import { findColumn } from '../../data/columns';
import type { Frame } from '../../data/frame';
import type { Label } from '../../data/labels';
import type { Task } from '../../data/task';
import type { MetricName } from '../../metrics/catalog';
import { type ConfusionMatrix, toConfusion } from '../../metrics/from-labels';
import { metricsOf } from '../../metrics/ranking';
import { rankColumn } from '../../splits/ranks';
import { requireTimes } from '../../splits/time-series';
import { mismatchWarnings, noMismatches } from '../mismatches';
import { type Predictor, predictFrame } from '../predictor';
import type { Schema } from '../problem/problem';
import { type Clusters, type Estimates, estimateScores } from './estimate';
import { LABELLED_RULES, type LabelledOptions, readActual } from './truth';

export interface EvaluateOptions extends LabelledOptions, ExecutorOptions {
  /** The resamples behind each interval (1000); 0 for no intervals, as on Spark. */
  bootstrap?: number;
  /** A column whose rows belong together, such as a patient's. The intervals resample whole groups. */
  group?: string;
  /** A column of times, or true where the rows are in time order. The intervals resample blocks of time. */
  time?: string | true;
}

export const EVALUATE_RULES: Rules<EvaluateOptions> = {
  ...LABELLED_RULES,
  bootstrap: wholeNumber(0, 1_000_000),
  group: columnName,
  time: [`${columnName[0]}, or true`, (value) => value === true || columnName[1](value)],
  executor: executorRule,
};

export interface EvaluationData {
  task: Task;
  target: string;
  /** Sorted; null in regression. */
  classes: Label[] | null;
  /** Null unless there are two classes. */
  positive: Label | null;
  /** Null where the likeliest class is predicted, or each group has its own. */
  threshold: number | null;
  /** The rows that have a target. */
  rows: number;
  /** Those of the model's task; NaN where undefined. */
  metrics: Record<MetricName, number>;
  /** 95% bootstrap intervals; NaN without resamples, or where a score rests on one group or one row. */
  intervals: Record<MetricName, [low: number, high: number]>;
  /** The number of resamples. */
  bootstrap: number;
  /** What a resample draws. */
  resampled: 'rows' | 'groups' | 'blocks of time';
  /** Null in regression. */
  confusion: ConfusionMatrix | null;
  warnings: Warning[];
}

export interface Evaluation extends EvaluationData {
  /** The report. */
  toString(): string;
}

function undefinedWarnings(task: Task, names: MetricName[], { estimates }: Estimates): Warning[] {
  const absent = names.filter((_, index) => Number.isNaN(estimates[index].score));
  if (absent.length === 0) return [];
  const cause =
    task === 'regression'
      ? 'the target or the prediction has one value'
      : 'the rows hold one class';
  return [{ code: 'UNDEFINED_SCORE', message: `No score for ${absent.join(', ')}: ${cause}.` }];
}

/** `found` has an estimate for each metric of the task. */
export function toEvaluation(
  { task, target, classes, positive }: Schema,
  found: Estimates,
  {
    threshold,
    rows,
    bootstrap,
    resampled = 'rows',
  }: Pick<EvaluationData, 'threshold' | 'rows' | 'bootstrap'> &
    Partial<Pick<EvaluationData, 'resampled'>>,
): EvaluationData {
  const names = metricsOf(task);
  const byMetric = <Key extends 'score' | 'interval'>(key: Key) =>
    Object.fromEntries(names.map((name, index) => [name, found.estimates[index][key]])) as Record<
      MetricName,
      Estimates['estimates'][number][Key]
    >;
  return {
    task,
    target,
    classes: task === 'regression' ? null : [...classes],
    positive: classes.length === 2 ? classes[positive] : null,
    threshold,
    rows,
    metrics: byMetric('score'),
    intervals: byMetric('interval'),
    bootstrap,
    resampled,
    confusion: task === 'regression' ? null : toConfusion([...classes], found.confusion),
    warnings: undefinedWarnings(task, names, found),
  };
}

export const soleThreshold = ({ by, parts }: Predictor): number | null =>
  by ? null : parts[0].threshold;

async function clustersOf(
  frame: Frame,
  { group, time, signal }: EvaluateOptions,
): Promise<Clusters> {
  if (group !== undefined && time !== undefined)
    throw invalidOption('Give `group` or `time`, not both.');
  const [name, role] = group === undefined ? [time, 'time'] : [group, 'group'];
  const inTimeOrder = time !== undefined;
  if (typeof name !== 'string') return { inTimeOrder };
  const column = findColumn(frame, name, `the ${role}`);
  if (inTimeOrder) requireTimes(column);
  return { ranks: (await rankColumn(column, role, { signal })).rankOf, inTimeOrder };
}

/** The frame holds the predictor's inputs, the target, and the columns that the options name. */
export async function evaluateFrame(
  predictor: Predictor,
  source: Frame,
  options: EvaluateOptions,
): Promise<EvaluationData> {
  const { schema } = predictor;
  const { bootstrap = 1000, seed = 0, group, time } = options;
  const mismatches = noMismatches();
  const { labelled, frame, actual, warnings } = await readActual(
    predictor,
    source,
    mismatches,
    options,
  );
  // Not from `frame`, where the categories that the model has not seen are all missing values.
  const clusters = await clustersOf(labelled, options);
  const predicted = await predictFrame(predictor, frame, options);
  const wanted = { metrics: metricsOf(schema.task), resamples: bootstrap, seed, ...clusters };
  const estimates = await estimateScores(schema, actual, predicted, wanted, options);
  const evaluation = toEvaluation(schema, estimates, {
    threshold: soleThreshold(predictor),
    rows: frame.rows,
    bootstrap,
    resampled: group !== undefined ? 'groups' : time !== undefined ? 'blocks of time' : 'rows',
  });
  evaluation.warnings.unshift(...warnings, ...mismatchWarnings(mismatches));
  return evaluation;
}
